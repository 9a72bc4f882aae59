// The JSON forms of fits, predictions and their scores. docs/reference/results.md lists the keys.
#include "host/models/crack/crack_files.hpp"
#include "host/output/inference_files.hpp"
#include "host/output/json_parts.hpp"

namespace patina {
namespace detail {
namespace {

void add_input(const Measurements& measurements, std::span<const std::string> warnings,
               Json& json) {
  std::size_t readings = 0;
  for (const Specimen& specimen : measurements.specimens) readings += specimen.readings.size();
  json["measurements"] = {{"source", measurements.source},
                          {"details", measurements.details},
                          {"specimens", measurements.specimens.size()},
                          {"readings", readings}};
  for (const std::string& warning : measurements.warnings) json["warnings"].push_back(warning);
  for (const std::string& warning : warnings) json["warnings"].push_back(warning);
}

Json specimen_json(const SpecimenFit& fit) {
  const auto later = [&](const Estimate& estimate) {
    return json_of(fit.change ? std::optional(estimate) : std::nullopt);
  };
  const RegimeChange change = fit.change.value_or(RegimeChange{});
  return {{"specimen", fit.name},
          {"readings", fit.readings},
          {"rms_residual", fit.rms_residual},
          {"m1", json_of(fit.first.m)},
          {"ln_c1", json_of(fit.first.ln_c)},
          {"change_cycles", later(change.cycles)},
          {"change_length", later(change.length)},
          {"m2", later(change.second.m)},
          {"ln_c2", later(change.second.ln_c)}};
}

}  // namespace

std::string_view name_of(JumpModel model) {
  return model == JumpModel::by_length ? "by-length" : "exponential";
}

}  // namespace detail

using namespace detail;

std::string to_json(const Measurements& measurements, const Fit& fit) {
  Json json = document(fit.study.data(), {&fit.simulation, 1});
  add_input(measurements, fit.warnings, json);
  json["seconds"] = fit.seconds;
  json["mean_rms_residual"] = fit.mean_rms_residual;
  json["measured_mean_life"] = json_of(fit.measured_mean_life);
  json["measured_sd_life"] = json_of(fit.measured_sd_life);
  for (const SpecimenFit& specimen : fit.specimens) json["fits"].push_back(specimen_json(specimen));
  return text_of(json);
}

std::string to_json(const Study& study, const Measurements& measurements,
                    const Prediction& prediction) {
  Json json = document(study.data(), {&prediction.life, 1});
  add_input(measurements, {}, json);
  Json& result = json["results"][0];
  result["readings"] = prediction.readings;
  result["last_reading"] = {{"cycles", prediction.last_reading.cycles},
                            {"length", prediction.last_reading.length}};
  result["measurement_error"] = prediction.measurement_error;
  result["start"] = start_names[prediction.starts_at_first_reading ? 1 : 0];
  result["explained"] = prediction.explained;
  result["mean_remaining_life"] = json_of(prediction.mean_remaining_life);
  result["remaining_life"] = json_of(prediction.remaining_life);
  result["next_inspection"] = json_of(prediction.next_inspection);
  result["next_inspection"]["risk"] = prediction.risk;
  result["bundle"] = {{"lengths", prediction.bundle.lengths}, {"cycles", prediction.bundle.cycles}};
  return text_of(json);
}

std::string to_json(const Measurements& measurements, const CrossValidation& validation) {
  const CrossValidationOptions& options = validation.options;
  Json json = scores_document(validation);
  add_input(measurements, validation.warnings, json);
  json["settings"] = {{"observed", options.observed},
                      {"model", name_of(options.fit.model)},
                      {"modes", options.fit.modes},
                      {"stress_range", options.fit.stress_range},
                      {"width", options.fit.width},
                      {"initial_length", or_null(options.fit.initial_length)},
                      {"measurement_error", or_null(options.measurement_error)}};
  return text_of(json);
}

}  // namespace patina
