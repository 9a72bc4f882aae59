#include "host/output/maintenance_json.hpp"

#include "host/output/json_parts.hpp"
#include "host/study/rule.hpp"

namespace patina::detail {

std::string plan_json(const StudyData& study, const MaintenancePlan& plan) {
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

  Json whole = document(study, {});
  whole["results"].push_back(json);
  return text_of(whole);
}

std::string advice_json(const StudyData& study, const Advice& advice) {
  Json whole = document(study, {});
  whole["results"].push_back({{"method", "advise"},
                              {"delay", or_null(advice.delay)},
                              {"damage", or_null(advice.damage)},
                              {"warnings", advice.warnings}});
  return text_of(whole);
}

}  // namespace patina::detail
