// Probability laws as formulas of one draw, by inversion.
#pragma once

#include "host/formula/graph.hpp"
#include "host/study/law.hpp"

namespace patina::detail::formula {

/// It increases with the draw, and is NaN where the parameters make no law.
Expr value_of(LawKind kind, Expr first, Expr second, Expr draw);

inline Expr value_of(const Law& law, Expr draw) {
  Graph& graph = *draw.graph;
  return value_of(law.kind, graph.constant(law.parameters[0]), graph.constant(law.parameters[1]),
                  draw);
}

/// The law's value at the same quantile as that of a standard normal variable.
Expr value_at_normal(const Law& law, Expr z);

}  // namespace patina::detail::formula
