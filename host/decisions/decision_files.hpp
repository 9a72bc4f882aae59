// The JSON and the CSV of decisions. docs/reference/results.md lists the keys.
#pragma once

#include <string>

#include "host/decisions/actions/action_advice.hpp"
#include "host/decisions/actions/action_plan.hpp"
#include "host/decisions/optimize/optimum.hpp"
#include "host/decisions/sensitivity.hpp"

namespace patina::detail {

std::string decision_json(const StudyData& study, const ActionPlan& plan);
std::string decision_json(const StudyData& study, const ActionAdvice& advice);
std::string decision_json(const StudyData& study, const Optimum& optimum);
std::string decision_json(const StudyData& study, const Sensitivity& sensitivity);

/// The map of the rule, the profiles, and the indices.
std::string decision_csv(const StudyData& study, const ActionPlan& plan);
std::string decision_csv(const Optimum& optimum);
std::string decision_csv(const Sensitivity& sensitivity);

}  // namespace patina::detail
