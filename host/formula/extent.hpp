// What can be told of a formula's size before any path runs.
#pragma once

#include <functional>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// Whether it is finite for all draws, while the inputs that `is_finite` names are. Those before
/// `first_signed` are not negative, and `largest` is the largest finite number.
bool is_surely_finite(Expr formula, const std::function<bool(Expr input)>& is_finite,
                      std::uint32_t first_signed, double largest);

}  // namespace patina::detail::formula
