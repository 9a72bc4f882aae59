#include "host/output/json.hpp"

#include "host/output/json_parts.hpp"
#include "host/output/quantities.hpp"
#include "host/study/model_fields.hpp"
#include "host/study/rule.hpp"
#include "patina/patina.hpp"

namespace patina {
namespace detail {
namespace {

Json design_point_json(const DesignPoint& point) {
  Json json{{"beta", point.beta},
            {"values", point.values},
            {"importance_factors", point.importance_factors},
            {"coordinates", point.coordinates}};
  if (!point.curvatures.empty()) json["curvatures"] = point.curvatures;
  return json;
}

Json point_json(const CurvePoint& point) {
  Json json = probability_json(point);
  for (const CurveQuantity& quantity : curve_quantities()) {
    const std::optional<Estimate>& estimate = point.*quantity.member;
    if (quantity.is_of_lifetime ? !point.interval && !point.beta : !estimate) continue;
    const Json pair = json_of(estimate);
    json[quantity.key] = pair["value"];
    if (quantity.has_error) json[std::string(quantity.key) + "_error"] = pair["error"];
  }
  for (const auto& [formula, probability] : point.second_order) json[formula] = probability;
  for (const DesignPoint& design : point.design_points)
    json["design_points"].push_back(design_point_json(design));
  return json;
}

Json state_json(const StateSummary& state) {
  Json json{{"time", state.time},
            {"paths", state.paths},
            {"mean", json_of(state.mean)},
            {"sd", json_of(state.sd)},
            {"quantiles", Json::array()}};
  for (const auto& [probability, value] : state.quantiles) {
    json["quantiles"].push_back(
        {{"probability", probability}, {"value", value.value}, {"error", value.error}});
  }
  return json;
}

std::string_view quantity_of(const Difference& difference) {
  if (!difference.name.empty()) return difference.time ? "state" : "failure_mode";
  return difference.time ? "failure_probability" : "mean_exit_time";
}

Json difference_json(const Difference& difference) {
  Json json{{"method", difference.method},         {"reference", difference.reference},
            {"quantity", quantity_of(difference)}, {"time", or_null(difference.time)},
            {"value", difference.value},           {"reference_value", difference.reference_value},
            {"difference", difference.gap()},      {"allowed", difference.allowed},
            {"agrees", difference.agrees()}};
  if (!difference.name.empty()) json["name"] = difference.name;
  return json;
}

}  // namespace

Json json_of(const std::optional<Estimate>& estimate) {
  return {{"value", estimate ? Json(estimate->value) : Json()},
          {"error", estimate ? Json(estimate->error) : Json()}};
}

Json json_of(std::span<const Quantile> quantiles) {
  Json json = Json::array();
  for (const Quantile& quantile : quantiles) {
    json.push_back({{"probability", quantile.probability}});
    json.back().update(json_of(quantile.time));
  }
  return json;
}

Json states_json(std::span<const StateSummary> states) {
  Json json;
  for (const StateSummary& state : states) json[state.name].push_back(state_json(state));
  return json;
}

Json probability_json(const CurvePoint& point) {
  Json json{{"time", point.time}};
  json.update(json_of(point.failure_probability));
  if (!point.interval) return json;
  json["lower"] = point.interval->lower;
  json["upper"] = point.interval->upper;
  return json;
}

Json provenance_json(const Result& result) {
  Json json;
  json["method"] = result.method;
  json["backend"] = result.backend;
  if (!result.details.empty()) json["details"] = result.details;
  if (const auto& sampling = result.sampling) {
    json["precision"] = name_of(sampling->precision);
    if (sampling->tolerance) json["tolerance"] = *sampling->tolerance;
    if (sampling->relative_bias) json["relative_bias"] = *sampling->relative_bias;
    if (!sampling->arithmetic.empty()) json["arithmetic"] = sampling->arithmetic;
    json["paths"] = sampling->paths;
    json["first_path"] = sampling->first_path;
    json["censored_paths"] = sampling->censored;
    json["unfinished_paths"] = sampling->unfinished;
    json["stays"] = sampling->stays;
  }
  if (result.evaluations) json["evaluations"] = *result.evaluations;
  if (!result.choice.empty()) json["choice"] = result.choice;
  if (result.is_approximation) json["approximation"] = true;
  if (result.seed) json["seed"] = *result.seed;
  if (!result.sizes.empty()) json["sizes"] = result.sizes;
  json["seconds"] = result.seconds;
  json["partial"] = result.partial;
  json["converged"] = result.converged;
  json["horizon"] = or_null(result.horizon);
  return json;
}

Json empty_document() {
  return {{"format", result_format},
          {"version", PATINA_VERSION},
          {"study", nullptr},
          {"warnings", Json::array()},
          {"results", Json::array()}};
}

Json study_json(const StudyData& study) {
  ModelFields fields;
  study.model->list_fields(fields);
  Json json{{"format", study_format},
            {"time_unit", study.time_unit},
            {"model", fields.model},
            {"output", {{"times", study.output.times}, {"quantiles", study.output.quantiles}}}};
  if (study.output.horizon > 0) json["output"]["horizon"] = horizon_of(study.output);
  for (const std::size_t variable : study.output.states)
    json["output"]["states"].push_back(study.model->facts.state_names[variable]);
  if (const auto& plan = study.maintenance) {
    json["maintenance"] = {{"reward", plan->reward}, {"discount_rate", plan->discount_rate}};
    if (plan->max_jumps) json["maintenance"]["max_jumps"] = *plan->max_jumps;
  }
  json.update(fields.own_tables);
  for (const auto& [name, table] : study.further_tables) json[name] = Json::parse(table);
  return json;
}

Json method_json(const Result& result) {
  Json json = provenance_json(result);
  for (const ResultQuantity& quantity : result_quantities()) {
    if (result.*quantity.member) json[quantity.key] = json_of(result.*quantity.member);
  }
  if (!result.quantiles.empty()) json["quantiles"] = json_of(result.quantiles);
  json["failure_probability"] = Json::array();
  for (const CurvePoint& point : result.curve)
    json["failure_probability"].push_back(point_json(point));
  for (const auto& [mode, share] : result.failure_modes)
    json["failure_modes"][mode] = json_of(share);
  if (!result.states.empty()) json["states"] = states_json(result.states);
  if (const auto& convergence = result.convergence) {
    json["convergence"] = {{"grid", convergence->grid},
                           {"sizes", convergence->sizes},
                           {"means", convergence->means},
                           {"observed_order", or_null(convergence->observed_order)}};
  }
  for (const auto& [name, expansion] : result.processes)
    json["processes"][name] = {{"order", expansion.order},
                               {"variance_error", expansion.variance_error}};
  if (result.time_step) json["time_step"] = *result.time_step;
  json["warnings"] = result.warnings;
  return json;
}

Json document(const StudyData& study, std::span<const Result> results) {
  Json json = empty_document();
  json["study"] = study_json(study);
  json["warnings"] = study.warnings;
  for (const Result& result : results) json["results"].push_back(method_json(result));
  return json;
}

/// A file's name need not be UTF-8.
std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

std::string_view name_of(Verdict verdict) {
  if (verdict == Verdict::incomplete) return "incomplete";
  if (verdict == Verdict::inconclusive) return "inconclusive";
  return verdict == Verdict::agree ? "agree" : "disagree";
}

std::string_view name_of(Precision precision) {
  return precision == Precision::float32 ? "single" : "double";
}

}  // namespace detail

using namespace detail;

std::string to_json(const Study& study, const Result& result) {
  return text_of(document(study.data(), {&result, 1}));
}

std::string to_json(const Study& study, const Comparison& comparison) {
  Json json = document(study.data(), comparison.results);
  json["standard_errors"] = comparison.standard_errors;
  json["independent"] = comparison.is_independent;
  json["differences"] = Json::array();
  for (const Difference& difference : comparison.differences) {
    json["differences"].push_back(difference_json(difference));
  }
  for (const Difference& gap : comparison.gaps) json["gaps"].push_back(difference_json(gap));
  json["resolution"] = or_null(comparison.resolution);
  json["verdict"] = name_of(comparison.verdict);
  return text_of(json);
}

std::string to_json(const Study& study, const MaintenancePlan& plan) {
  const Result& service = plan.service;
  Json json = provenance_json(service);
  json["rule"] = name_of(plan.rule.data().kind);
  json["value"] = json_of(plan.value);
  json["policy_value"] = json_of(plan.policy_value);
  json["fixed_date"] = {{"date", plan.fixed_date}};
  json["fixed_date"].update(json_of(plan.fixed_date_value));
  json["gain_over_fixed_date"] = json_of(plan.gain);
  json["failure_before_intervention"] = json_of(plan.failure_before_intervention);
  json["cut_by_jump_limit"] = json_of(plan.cut_by_jump_limit);
  json["cut_by_horizon"] = json_of(plan.cut_by_horizon);
  json["latest_date"] = {{"confidence", plan.confidence}};
  json["latest_date"].update(json_of(plan.latest_date));
  json["mean_intervention_date"] = json_of(service.mean_exit_time);
  json["intervention_quantiles"] = json_of(service.quantiles);
  json["intervention_probability"] = Json::array();
  for (const CurvePoint& point : service.curve)
    json["intervention_probability"].push_back(probability_json(point));
  json["warnings"] = service.warnings;

  Json whole = document(study.data(), {});
  whole["results"].push_back(json);
  return text_of(whole);
}

std::string to_json(const Study& study, const Advice& advice) {
  Json whole = document(study.data(), {});
  whole["results"].push_back({{"method", "advise"},
                              {"delay", or_null(advice.delay)},
                              {"damage", or_null(advice.damage)},
                              {"warnings", advice.warnings}});
  return text_of(whole);
}

}  // namespace patina
