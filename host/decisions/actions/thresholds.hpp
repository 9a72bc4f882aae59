// Finds a few thresholds on one quantity that give what a rule does.
#pragma once

#include "host/decisions/actions/action_plan.hpp"

namespace patina::detail {

/// The cost is flat about a threshold, so the cells' own levels scatter by up to this share of it.
inline constexpr double level_scatter = 0.12;

struct RulePoint {
  double x, weight;
  std::size_t choice;     ///< 0 to wait, or 1 more than the action
  bool is_level = false;  ///< a flow that began well before is cut there
};

/// Empty if they would get many of the points wrong, of those that are farther from them than the
/// share `scatter`.
std::optional<std::vector<ActionRange>> ranges_of(std::vector<RulePoint> points,
                                                  std::size_t choices, double scatter);

}  // namespace patina::detail
