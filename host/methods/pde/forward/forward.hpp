// The forward (Chapman-Kolmogorov) equation of a model from formulas, from a study to its result.
// docs/methods/forward-equation.md derives it.
#pragma once

#include "host/methods/method.hpp"

namespace patina::detail::pde {

/// Throws Refused if the model is too large.
Result solve_forward(const MethodCall& call);

}  // namespace patina::detail::pde
