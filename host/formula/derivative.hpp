// Exact derivatives of formulas.
#pragma once

#include <unordered_map>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// The rates of change of formulas, when some inputs change at given rates. At a kink it is that of
/// the branch that is taken, and steps count as level.
class Differentiation {
 public:
  /// Before any formula that uses the input is asked about.
  void set(Expr input, Expr rate) { known_[input.id] = rate; }

  Expr operator()(Expr formula) const;

 private:
  mutable std::unordered_map<NodeId, Expr> known_;
};

inline Expr derivative(Expr formula, Expr input) {
  Differentiation by_input;
  by_input.set(input, input.graph->constant(1));
  return by_input(formula);
}

}  // namespace patina::detail::formula
