// Solves a problem of maintenance, and simulates what its rule earns.
#pragma once

#include "host/methods/maintenance/grids.hpp"
#include "host/study/rule.hpp"
#include "host/study/study.hpp"
#include "patina/maintenance.hpp"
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

/// Fills in all of the plan that comes from simulation: what its rule and the best fixed date earn,
/// and the margins.
void simulate_policies(const StudyData& given, const MaintenanceOptions& options,
                       const Control& control, MaintenancePlan& plan);

}  // namespace patina::detail
