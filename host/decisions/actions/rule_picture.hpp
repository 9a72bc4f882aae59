// A rule as people can take it in: a map, and its thresholds if they are few.
#pragma once

#include "host/decisions/actions/action_plan.hpp"
#include "host/decisions/actions/decision_grid.hpp"

namespace patina::detail {

std::string axis_name(const ActedModel& model, const Relevance& relevance, std::int32_t axis);

RulePicture picture_of(const ActedModel& model, const Relevance& relevance,
                       const DecisionGrid& grid);

}  // namespace patina::detail
