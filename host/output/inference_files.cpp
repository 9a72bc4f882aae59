#include "host/output/inference_files.hpp"

#include <fmt/format.h>

#include "host/output/csv.hpp"
#include "host/output/json_parts.hpp"

namespace patina::detail {
namespace {

void add_records(const Records& records, std::span<const std::string> warnings, Json& json) {
  json["measurements"] = {{"source", records.source},
                          {"details", records.details},
                          {"specimens", records.specimens.size()},
                          {"readings", records.readings() + records.count(Sighting::not_found)}};
  for (const std::string& warning : records.warnings) json["warnings"].push_back(warning);
  for (const std::string& warning : warnings) json["warnings"].push_back(warning);
}

Json outlook_json(const Outlook& outlook) {
  Json json = method_json(outlook.life);
  json["specimen"] = outlook.record.name;
  json["readings"] = outlook.record.inspections();
  json["last_time"] = outlook.record.last_time();
  json["explained"] = outlook.explained && outlook.error.empty();
  if (!outlook.error.empty()) json["error"] = outlook.error, json["converged"] = false;
  json["mean_remaining_life"] = json_of(outlook.mean_remaining_life);
  json["remaining_life"] = json_of(outlook.remaining_life);
  json["next_inspection"] = json_of(outlook.next_inspection);
  json["next_inspection"]["risk"] = outlook.risk;
  json["log_likelihood"] = json_of(outlook.log_likelihood);
  json["present_state"] = Json::object();
  const Json present = states_json(outlook.present);
  for (const auto& [name, laws] : present.items()) json["present_state"][name] = laws[0];
  return json;
}

Json estimates_json(const NamedEstimates& estimates) {
  Json json = Json::object();
  for (const auto& [name, estimate] : estimates) json[name] = json_of(estimate);
  return json;
}

Json method_scores(const Scores& scores) {
  Json json{{"method", scores.method}};
  const auto add = [&](const std::string& key, const Estimate& estimate) {
    json[key] = estimate.value;
    json[key + "_error"] = estimate.error;
  };
  add("crps", scores.crps);
  add("coverage_90", scores.coverage_90);
  add("inside_bundle", scores.inside_bundle);
  add("distance_below_1", scores.distance_below_1);
  add("final_inside_bundle", scores.final_inside_bundle);
  for (const SpecimenScore& score : scores.specimens) {
    json["specimens"].push_back({{"specimen", score.name},
                                 {"life", score.life},
                                 {"predicted_life", score.predicted_life},
                                 {"crps", score.crps},
                                 {"covered", score.covered},
                                 {"distance", score.distance},
                                 {"final_inside_bundle", score.final_inside_bundle}});
  }
  return json;
}

}  // namespace

std::string outlooks_json(const StudyData& study, const Records& records,
                          std::span<const Outlook> outlooks, bool is_fleet) {
  Json json = document(study, {});
  add_records(records, {}, json);
  for (const Outlook& outlook : outlooks) json["results"].push_back(outlook_json(outlook));
  if (!is_fleet) return text_of(json);
  json["fleet"] = {{"assets", outlooks.size()}, {"expected_failures", Json::array()}};
  for (const CurvePoint& point : expected_failures(outlooks))
    json["fleet"]["expected_failures"].push_back(probability_json(point));
  return text_of(json);
}

std::string outlooks_csv(std::span<const Outlook> outlooks) {
  std::string text =
      "specimen,time,failure_probability,error,last_time,explained,mean_remaining_life,"
      "mean_remaining_life_error,next_inspection,next_inspection_error,problem,format\n";
  for (const Outlook& one : outlooks) {
    const auto add = [&](const std::string& cells) {
      text += fmt::format("{},{},{},{},{},{},{},{}\n", text_cell(one.record.name), cells,
                          one.record.last_time(), one.explained && one.error.empty(),
                          two_cells(one.mean_remaining_life), two_cells(one.next_inspection),
                          text_cell(one.error), csv_format);
    };
    for (const CurvePoint& point : one.life.curve)
      add(fmt::format("{},{}", point.time, two_cells(point.failure_probability)));
    if (one.life.curve.empty()) add(",,");
  }
  return text;
}

std::string model_fit_json(const StudyData& study, const ModelFit& fit) {
  Json json = document(study, {});
  add_records(fit.records, fit.warnings, json);
  json["estimates"] = estimates_json(fit.estimates);
  json["undetermined"] = fit.undetermined;
  json["log_likelihood"] = fit.log_likelihood;
  json["integration_points"] = fit.points;
  json["converged"] = fit.converged;
  json["seconds"] = fit.seconds;
  for (std::size_t i = 0; const FittedRecord& specimen : fit.specimens) {
    Json residuals = Json::array();
    for (const auto& [time, value, fitted, sd] : specimen.readings)
      residuals.push_back(
          {{"time", time}, {"reading", value}, {"fitted", fitted}, {"residual", value - fitted}});
    json["fits"].push_back({{"specimen", fit.records.specimens[i++].name},
                            {"readings", specimen.readings.size()},
                            {"rms_residual", specimen.rms_residual},
                            {"values", estimates_json(specimen.values)},
                            {"residuals", std::move(residuals)}});
  }
  return text_of(json);
}

std::string model_fit_csv(const ModelFit& fit) {
  std::string text = "specimen,readings,rms_residual,";
  for (const auto& [name, value] : fit.specimens.front().values)
    text += fmt::format("{0},{0}_error,", name);
  text += "format\n";
  for (std::size_t i = 0; const FittedRecord& specimen : fit.specimens) {
    text += fmt::format("{},{},{},", text_cell(fit.records.specimens[i++].name),
                        specimen.readings.size(),
                        specimen.readings.empty() ? "" : fmt::format("{}", specimen.rms_residual));
    for (const auto& [name, value] : specimen.values) text += two_cells(value) + ',';
    text += fmt::format("{}\n", csv_format);
  }
  return text;
}

Json scores_document(const CrossValidation& validation) {
  Json json = empty_document();
  json["results"] = {method_scores(validation.model), method_scores(validation.regression)};
  for (Json& result : json["results"]) {
    result.update({{"backend", "cpu"},
                   {"seed", validation.options.fit.seed},
                   {"seconds", validation.seconds},
                   {"warnings", Json::array()}});
  }
  json["crps_difference"] = json_of(validation.crps_difference);
  return json;
}

std::string scores_json(const StudyData& study, const Records& records,
                        const CrossValidation& validation) {
  Json json = scores_document(validation);
  json["study"] = study_json(study);
  add_records(records, validation.warnings, json);
  json["settings"] = {{"observed", validation.options.observed}};
  return text_of(json);
}

std::string scores_csv(const CrossValidation& validation) {
  std::string text =
      "specimen,life,predicted_life,crps,covered,distance,final_inside_bundle,method,format\n";
  for (const Scores* scores : {&validation.model, &validation.regression}) {
    for (const SpecimenScore& score : scores->specimens) {
      text += fmt::format("{},{},{},{},{},{},{},{}\n", text_cell(score.name), score.life,
                          score.predicted_life, score.crps, score.covered,
                          std::isnan(score.distance)
                              ? ","
                              : fmt::format("{},{}", score.distance, score.final_inside_bundle),
                          scores->method, csv_format);
    }
  }
  return text;
}

}  // namespace patina::detail
