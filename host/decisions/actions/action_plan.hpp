// maintain, with actions: the rule, what it costs, and what it saves.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/decisions/actions/policy_paths.hpp"

namespace patina::detail {

/// The rule acts so while the quantity lies in a range.
struct ActionRange {
  std::size_t action;
  double from, to;               ///< infinite where it has no bound
  std::optional<double> mode{};  ///< the value of `RulePicture::mode_name` at which it holds
};

/// A state, for a map of the rule.
struct MappedState {
  double x, y;
  std::optional<std::size_t> action;  ///< empty to wait
};

struct RulePicture {
  std::string quantity{}, second_quantity{};  ///< the axes of the map; the second may be empty
  std::vector<MappedState> map{};
  std::optional<std::vector<ActionRange>> ranges{};  ///< of the first, if they are the whole rule
  std::string mode_name{};  ///< a discrete variable, if they differ by its value
};

struct ActionPlan {
  Result run;  ///< how it was found
  Policy policy{};
  Estimate cost{};  ///< by dynamic programming
  PolicyValue under_policy{}, left_alone{};
  FixedInterval best_interval{};
  Estimate interval_cost{};
  std::vector<std::pair<FixedInterval, Estimate>>
      intervals{};  ///< those that were tried, with the best action
  RulePicture picture{};
};

inline Estimate saving_of(const Estimate& other, const Estimate& own) {
  return {other.value - own.value, std::hypot(other.error, own.error)};
}

/// The study must have actions.
ActionPlan plan_actions(const StudyData& study, int points, const SimulationOptions& options,
                        const Control& control);

}  // namespace patina::detail
