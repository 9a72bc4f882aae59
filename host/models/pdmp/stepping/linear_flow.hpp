// An ODE that is linear in its own variable, and so has an exact solution.
#pragma once

#include <optional>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

class Motion;

/// y' = (a + b y) / D, where a and b stand still between jumps, and D is linear in time. Such are a
/// first-order lag, and the balance of a well-mixed tank whose level changes.
class LinearFlow {
 public:
  /// If the derivative has that form.
  static std::optional<LinearFlow> of(Expr variable, Expr derivative, const Motion& motion);

  struct FlowPoint {
    Expr value, slope;
    Expr exponent;  ///< of the factor by which its distance from equilibrium has grown
  };

  /// So long after the present state. The value and the slope are each monotone, until D is 0.
  FlowPoint after(Expr time) const;

  /// 1 for a time in which D loses 80% of its size. A D that grows counts as 0.
  Expr nearness_of_pole(Expr time) const;

 private:
  Expr variable_, derivative_;
  Expr feedback_;    ///< b / D
  Expr source_;      ///< a / D
  Expr stretching_;  ///< D' / D
};

}  // namespace patina::detail::formula
