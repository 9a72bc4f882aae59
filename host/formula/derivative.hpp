// Exact derivatives of formulas.
#pragma once

#include <span>
#include <utility>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// The rate of change of `formula` when some inputs change at the rates paired with them. At a kink
/// it is that of the branch that is taken, and steps count as level.
Expr derivative(Expr formula, std::span<const std::pair<Expr, Expr>> rates);

inline Expr derivative(Expr formula, Expr input) {
  const std::pair rate{input, input.graph->constant(1)};
  return derivative(formula, {&rate, 1});
}

}  // namespace patina::detail::formula
