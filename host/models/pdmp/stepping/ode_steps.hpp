// One step of a system of ODEs, by either method, as formulas.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "host/formula/derivative.hpp"
#include "host/formula/frame.hpp"

namespace patina::detail::formula {

struct OdeSystem {
  std::vector<Expr> variables, derivatives;

  /// The clocks, and all else that flows, so far into the step.
  std::function<Frame(Expr offset)> others_at;

  /// How a formula changes with those, while the variables stand still.
  Differentiation drift;
};

/// Of one variable.
struct OdeStep {
  Expr end;
  Expr mean;                  ///< of its slope over the step
  std::array<Expr, 4> cubic;  ///< the slope of its interpolant, in Bernstein's form
  Expr late;                  ///< a slope near the end, which is finite if the stages are
  Expr estimate;              ///< of its error
  std::vector<Expr> stages;   ///< its values where the derivatives were taken
};

/// Explicit, with an estimate of order 5.
std::vector<OdeStep> dormand_prince_step(const OdeSystem& system, Expr length);

/// Linearly implicit, with an estimate of order 4. Throws InputError if the Jacobian is too full.
std::vector<OdeStep> rosenbrock_step(const OdeSystem& system, Expr length);

}  // namespace patina::detail::formula
