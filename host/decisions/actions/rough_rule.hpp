// The rule of a first, coarse grid, which shows where the second must be fine.
#pragma once

#include <span>
#include <vector>

#include "host/decisions/actions/policy.hpp"
#include "host/decisions/actions/stay_runner.hpp"

namespace patina::detail {

/// Those of a whole state, after a 0 for the tree's axis of the mode.
void add_coordinates(const ActedModel& model, const StayRunner::StateRows& rows,
                     std::span<const std::int32_t> axes, const double* state,
                     std::vector<float>& to);

struct RoughRule {
  Policy policy;
  std::vector<double> delays;  ///< by cell: the mean time until it acts, or infinite

  /// A delay and an action.
  CellOrder order_in(const ActedModel& model, const StayRunner::StateRows& rows,
                     const double* state) const;
};

}  // namespace patina::detail
