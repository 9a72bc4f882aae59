// Howard's policy iteration on the cells. docs/methods/decisions.md has the equations.
#pragma once

#include "host/decisions/actions/decision_grid.hpp"

namespace patina::detail {

/// Gives the grid's policy its orders. Returns the least cost from new, or that per unit of time.
double solve_grid(const ActedModel& model, DecisionGrid& grid, const Control& control);

/// Of a grid that has been solved.
RoughRule rough_rule_of(const ActedModel& model, const DecisionGrid& grid);

}  // namespace patina::detail
