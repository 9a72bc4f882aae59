#include "host/decisions/decision_files.hpp"

#include <fmt/format.h>

#include "host/output/csv.hpp"
#include "host/output/json_parts.hpp"

namespace patina::detail {
namespace {

std::string document_with(const StudyData& study, const Result& run, const Json& more) {
  Json whole = document(study, {}), result = provenance_json(run);
  result.update(more);
  result["warnings"] = run.warnings;
  whole["results"].push_back(result);
  return text_of(whole);
}

}  // namespace

std::string decision_json(const StudyData& study, const ActionPlan& plan) {
  const std::vector<Action>& actions = study.actions->actions;
  const Estimate& own = plan.under_policy.cost;
  const auto& [interval, action] = plan.best_interval;
  Json json{{"cost", json_of(plan.cost)},
            {"policy_cost", json_of(own)},
            {"run_to_failure_cost", json_of(plan.left_alone.cost)},
            {"fixed_interval_cost", json_of(plan.interval_cost)},
            {"fixed_interval", interval < HUGE_VAL
                                   ? Json{{"interval", interval}, {"action", actions[action].name}}
                                   : Json()},
            {"saving_over_run_to_failure", json_of(saving_of(plan.left_alone.cost, own))},
            {"saving_over_fixed_interval", json_of(saving_of(plan.interval_cost, own))},
            {"failures", json_of(plan.under_policy.counts.back())},
            {"run_to_failure_failures", json_of(plan.left_alone.counts.back())},
            {"thresholds", plan.picture.ranges ? Json::array() : Json()}};
  for (std::size_t i = 0; i < actions.size(); ++i)
    json["actions"][actions[i].name] = json_of(plan.under_policy.counts[i]);
  for (const ActionRange& range : plan.picture.ranges.value_or(std::vector<ActionRange>()))
    json["thresholds"].push_back(
        {{"action", actions[range.action].name},
         {"quantity", plan.picture.quantity},
         {"from", range.from},
         {"to", range.to},
         {"where", range.mode ? Json{{plan.picture.mode_name, *range.mode}} : Json::object()}});
  return document_with(study, plan.run, json);
}

std::string decision_json(const StudyData& study, const ActionAdvice& advice) {
  Json whole = document(study, {});
  whole["results"].push_back({{"method", "advise"},
                              {"action", or_null(advice.action)},
                              {"delay", or_null(advice.delay)},
                              {"damage", nullptr},
                              {"warnings", advice.warnings}});
  return text_of(whole);
}

std::string decision_json(const StudyData& study, const Optimum& optimum) {
  Json json{{"minimized", optimum.problem.minimized},
            {"time", optimum.time},
            {"risk_limit", or_null(optimum.problem.risk)},
            {"feasible", optimum.is_feasible},
            {"objective", json_of(optimum.objective)},
            {"risk", json_of(optimum.risk)},
            {"on_bound", Json::array()}};
  for (const auto& [key, value, is_on_bound, flat, profile] : optimum.keys) {
    json["optimum"][key.name] = value;
    json["within_1_percent"][key.name] = {{"lower", flat.lower}, {"upper", flat.upper}};
    if (is_on_bound) json["on_bound"].push_back(key.name);
    for (const ProfilePoint& point : profile)
      json["profiles"][key.name].push_back({{"at", point.value},
                                            {"objective", json_of(point.objective)},
                                            {"risk", json_of(point.risk)}});
  }
  return document_with(study, optimum.run, json);
}

std::string decision_json(const StudyData& study, const Sensitivity& sensitivity) {
  Json json{{"output", sensitivity.output},
            {"mean", json_of(sensitivity.mean)},
            {"sd", json_of(sensitivity.sd)}};
  for (const auto& [input, first, total] : sensitivity.indices)
    json["indices"][input] = {{"first", json_of(first)}, {"total", json_of(total)}};
  return document_with(study, sensitivity.run, json);
}

std::string decision_csv(const StudyData& study, const ActionPlan& plan) {
  const RulePicture& picture = plan.picture;
  std::string text = "quantity,value,second_quantity,second_value,action,format\n";
  for (const auto& [x, y, action] : picture.map) {
    text += fmt::format("{},{},{},{},{},{}\n", text_cell(picture.quantity), x,
                        text_cell(picture.second_quantity),
                        picture.second_quantity.empty() ? "" : fmt::to_string(y),
                        action ? text_cell(study.actions->actions[*action].name) : "", csv_format);
  }
  return text;
}

std::string decision_csv(const Optimum& optimum) {
  std::string text = "key,at,objective,objective_error,risk,risk_error,format\n";
  for (const OptimalKey& one : optimum.keys) {
    for (const auto& [value, objective, risk] : one.profile)
      text += fmt::format("{},{},{},{},{}\n", text_cell(one.key.name), value, two_cells(objective),
                          two_cells(risk), csv_format);
  }
  return text;
}

std::string decision_csv(const Sensitivity& sensitivity) {
  std::string text = "input,first,first_error,total,total_error,format\n";
  for (const auto& [input, first, total] : sensitivity.indices)
    text += fmt::format("{},{},{},{}\n", text_cell(input), two_cells(first), two_cells(total),
                        csv_format);
  return text;
}

}  // namespace patina::detail
