#include <algorithm>

#include "host/base/toml/field.hpp"
#include "host/output/json_parts.hpp"

namespace patina::detail {
namespace {

Json law_json(const Law& law) {
  if (law.kind == LawKind::constant) return law.parameters[0];
  const LawForm& form = form_of(law);
  Json json{{"law", form.name}, {form.keys[0], law.parameters[0]}};
  if (!form.keys[1].empty()) json[std::string(form.keys[1])] = law.parameters[1];
  return json;
}

Json model_json(const CorrosionSpec& model) {
  Json json{{"kind", "corrosion"},
            {"threshold", model.threshold},
            {"clock", clock_names.at(static_cast<std::size_t>(model.clock))},
            {"protection", law_json(model.protection)}};
  for (const Environment& environment : model.environments) {
    json["environment"].push_back({{"name", environment.name},
                                   {"mean_stay", environment.mean_stay},
                                   {"transition_time", environment.transition_time},
                                   {"rate", law_json(environment.rate)}});
  }
  return json;
}

Json model_json(const CrackSpec& model) {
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

Json model_json(const PdmpSpec& model) { return Json::parse(model.json); }

Json model_json(const BlackBoxSpec& model) { return Json::parse(model.json); }

Json misfit_json(const Misfit& misfit) {
  Json json{{"scatter", misfit.scatter}, {"correction", misfit.correction}};
  if (misfit.measurement_error) json["measurement_error"] = *misfit.measurement_error;
  if (misfit.specimens) json["specimens"] = *misfit.specimens;
  if (misfit.starts_at_first_reading) json["start"] = start_names[1];
  return json;
}

/// A bare matrix follows the order in which the variables are written, which the keys here do not.
void name_correlated_variables(const Field& model, Json& json) {
  const auto variables = model.find("variables"), matrix = model.find("correlation");
  if (!variables || !variables->is_table() || !matrix || !matrix->is_list()) return;
  auto entries = variables->entries();
  std::ranges::sort(entries, {}, [](const auto& entry) { return entry.second.position(); });
  json["correlation"] = {{"variables", Json::array()}, {"matrix", json["correlation"]}};
  for (const auto& [name, entry] : entries) json["correlation"]["variables"].push_back(name);
}

}  // namespace

Json json_of_field(const Field& field) {
  if (field.is_text()) return field.text();
  Json json = field.is_table() ? Json::object() : Json::array();
  if (field.is_table()) {
    for (const auto& [key, entry] : field.entries()) json[key] = json_of_field(entry);
    name_correlated_variables(field, json);
  } else if (field.is_list()) {
    for (const Field& item : field.items()) json.push_back(json_of_field(item));
  } else {
    return field.is_flag() ? Json(field.flag()) : Json(field.any_number());
  }
  return json;
}

Json study_json(const StudyData& study) {
  Json json{{"format", study_format},
            {"time_unit", study.time_unit},
            {"model", std::visit([](const auto& model) { return model_json(model); }, study.model)},
            {"output", {{"times", study.output.times}, {"quantiles", study.output.quantiles}}}};
  if (study.output.horizon > 0) json["output"]["horizon"] = horizon_of(study.output);
  for (const std::size_t variable : study.output.states)
    json["output"]["states"].push_back(std::get<PdmpSpec>(study.model).variables[variable].name);
  if (const auto& plan = study.maintenance) {
    json["maintenance"] = {{"reward", plan->reward}, {"discount_rate", plan->discount_rate}};
    if (plan->max_jumps) json["maintenance"]["max_jumps"] = *plan->max_jumps;
  }
  if (study.misfit) json["prediction"] = misfit_json(*study.misfit);
  return json;
}

}  // namespace patina::detail
