// The quantiles of a law that has no closed form, as a formula that reads a table.
#pragma once

#include "host/formula/graph.hpp"
#include "host/math/law.hpp"

namespace patina::detail::formula {

/// At a standard normal variable, which counts as 16 at most in size. The law must have a bound.
Expr tabulated(const Law& law, Expr z);

}  // namespace patina::detail::formula
