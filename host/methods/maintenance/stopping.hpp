// Optimal stopping, by backward dynamic programming on the grids.
#pragma once

#include "host/methods/maintenance/grids.hpp"
#include "host/study/rule.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct StoppingSolution {
  RuleData rule;
  double value = 0;

  /// Twice the change from the coarse grid, and for a projection what following the flow would add.
  double grid_error = 0;
};

StoppingSolution solve_stopping(const Degradation& model, const GridsData& grids,
                                const Maintenance& terms, RuleKind kind, const Control& control);

}  // namespace patina::detail
