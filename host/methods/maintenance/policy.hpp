// Simulates what a maintenance policy earns.
#pragma once

#include "host/study/rule.hpp"
#include "host/study/study.hpp"
#include "patina/maintenance.hpp"

namespace patina::detail {

/// Fills in all of the plan that comes from simulation: what its rule and the best fixed date earn,
/// and the margins.
void simulate_policies(const StudyData& given, const MaintenanceOptions& options,
                       const Control& control, MaintenancePlan& plan);

}  // namespace patina::detail
