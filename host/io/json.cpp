#include "host/io/json.hpp"

#include <nlohmann/json.hpp>
#include <optional>
#include <span>

namespace patina::detail {
namespace {

using Json = nlohmann::ordered_json;

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

Json json_of(const Law& law) {
  if (law.kind == LawKind::constant) return law.parameters[0];
  const LawForm& form = form_of(law);
  Json json{{"law", form.name}, {form.keys[0], law.parameters[0]}};
  if (!form.keys[1].empty()) json[std::string(form.keys[1])] = law.parameters[1];
  return json;
}

Json json_of(const CorrosionSpec& model) {
  Json json{{"kind", "corrosion"},
            {"threshold", model.threshold},
            {"clock", clock_names.at(static_cast<std::size_t>(model.clock))},
            {"protection", json_of(model.protection)}};
  for (const Environment& environment : model.environments) {
    json["environment"].push_back({{"name", environment.name},
                                   {"mean_stay", environment.mean_stay},
                                   {"transition_time", environment.transition_time},
                                   {"rate", json_of(environment.rate)}});
  }
  return json;
}

Json json_of(const CrackSpec& model) {
  Json json{{"kind", "crack"},
            {"stress_range", model.plate.stress_range},
            {"width", model.plate.width},
            {"initial_length", model.initial_length},
            {"critical_length", model.critical_length}};
  for (const CrackMode& mode : model.modes) {
    Json jumps = Json::array();
    for (const JumpRule& rule : mode.jumps) {
      jumps.push_back({{"from", rule.from}, {"rate", rule.rate}});
      for (const auto& [next, weight] : rule.to)
        jumps.back()["to"][model.modes[next].name] = weight;
    }
    json["mode"].push_back({{"name", mode.name},
                            {"m", mode.law.m},
                            {"ln_c", mode.law.ln_c},
                            {"initial", mode.initial},
                            {"jumps", jumps}});
  }
  return json;
}

Json json_of(const Misfit& misfit) {
  Json json{{"scatter", misfit.scatter}, {"correction", misfit.correction}};
  if (misfit.measurement_error) json["measurement_error"] = *misfit.measurement_error;
  return json;
}

/// With the keys of a study file, so that it can be written back as one.
Json json_of(const StudyData& study) {
  Json json{{"format", study_format},
            {"time_unit", study.time_unit},
            {"model", std::visit([](const auto& model) { return json_of(model); }, study.model)},
            {"output", {{"times", study.output.times}, {"quantiles", study.output.quantiles}}}};
  if (study.output.horizon) json["output"]["horizon"] = *study.output.horizon;
  if (const auto& plan = study.maintenance) {
    json["maintenance"] = {{"reward", plan->reward}, {"discount_rate", plan->discount_rate}};
    if (plan->max_jumps) json["maintenance"]["max_jumps"] = *plan->max_jumps;
  }
  if (study.misfit) json["prediction"] = json_of(*study.misfit);
  return json;
}

Json json_of(const std::optional<Estimate>& estimate) {
  return {{"value", estimate ? Json(estimate->value) : Json()},
          {"error", estimate ? Json(estimate->error) : Json()}};
}

Json json_of(const CurvePoint& point) {
  Json json{{"time", point.time}};
  json.update(json_of(point.failure_probability));
  if (!point.interval) return json;
  json["lower"] = point.interval->lower;
  json["upper"] = point.interval->upper;
  const auto add = [&](const std::string& key, const std::optional<Estimate>& estimate) {
    const Json pair = json_of(estimate);
    json[key] = pair["value"];
    json[key + "_error"] = pair["error"];
  };
  add("density", point.density);
  add("hazard", point.hazard);
  add("mean_residual_life", point.mean_residual_life);
  return json;
}

void add_provenance(const Result& result, Json& json) {
  json["method"] = result.method;
  json["backend"] = result.backend;
  if (!result.details.empty()) json["details"] = result.details;
  if (const auto& sampling = result.sampling) {
    json["precision"] = name_of(sampling->precision);
    json["paths"] = sampling->paths;
    json["first_path"] = sampling->first_path;
    json["censored_paths"] = sampling->censored;
    json["unfinished_paths"] = sampling->unfinished;
    json["stays"] = sampling->stays;
  }
  if (result.seed) json["seed"] = *result.seed;
  if (!result.sizes.empty()) json["sizes"] = result.sizes;
  json["seconds"] = result.seconds;
  json["partial"] = result.partial;
  json["converged"] = result.converged;
}

Json json_of(const Result& result) {
  Json json;
  add_provenance(result, json);
  json["horizon"] = or_null(result.horizon);
  const auto add = [&](const char* key, const std::optional<Estimate>& estimate) {
    if (estimate) json[key] = json_of(estimate);
  };
  add("mean_exit_time", result.mean_exit_time);
  add("sd_exit_time", result.sd_exit_time);
  add("second_moment", result.second_moment);
  add("censored_share", result.censored_share);
  for (const Quantile& quantile : result.quantiles) {
    json["quantiles"].push_back({{"probability", quantile.probability}});
    json["quantiles"].back().update(json_of(quantile.time));
  }
  json["failure_probability"] = Json::array();
  for (const CurvePoint& point : result.curve)
    json["failure_probability"].push_back(json_of(point));
  for (const auto& [mode, share] : result.failure_modes)
    json["failure_modes"][mode] = json_of(share);
  if (const auto& convergence = result.convergence) {
    json["convergence"] = {{"grid", convergence->grid},
                           {"sizes", convergence->sizes},
                           {"means", convergence->means},
                           {"observed_order", or_null(convergence->observed_order)}};
  }
  json["warnings"] = result.warnings;
  return json;
}

Json json_of(const Difference& difference) {
  return {{"method", difference.method},
          {"reference", difference.reference},
          {"quantity", difference.time ? "failure_probability" : "mean_exit_time"},
          {"time", or_null(difference.time)},
          {"value", difference.value},
          {"reference_value", difference.reference_value},
          {"difference", difference.gap()},
          {"allowed", difference.allowed},
          {"agrees", difference.agrees()}};
}

Json document(const StudyData& study, std::span<const Result> results) {
  Json json{{"format", result_format},
            {"version", PATINA_VERSION},
            {"study", json_of(study)},
            {"warnings", study.warnings},
            {"results", Json::array()}};
  for (const Result& result : results) json["results"].push_back(json_of(result));
  return json;
}

/// A file's name need not be UTF-8.
std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::incomplete) return "incomplete";
  return verdict == Verdict::agree ? "agree" : "disagree";
}

std::string_view name_of(Precision precision) {
  return precision == Precision::float32 ? "single" : "double";
}

std::string result_json(const StudyData& study, const Result& result) {
  return text_of(document(study, {&result, 1}));
}

std::string comparison_json(const StudyData& study, const Comparison& comparison) {
  Json json = document(study, comparison.results);
  json["standard_errors"] = comparison.standard_errors;
  json["differences"] = Json::array();
  for (const Difference& difference : comparison.differences) {
    json["differences"].push_back(json_of(difference));
  }
  json["verdict"] = name_of(comparison.verdict);
  return text_of(json);
}

}  // namespace patina::detail
