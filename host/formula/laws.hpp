// Probability laws as formulas of one draw, by inversion.
#pragma once

#include "host/formula/graph.hpp"
#include "host/math/law.hpp"

namespace patina::detail::formula {

/// Of an elementary law. It increases with the draw, and is NaN where the parameters make no law.
Expr value_of(LawKind kind, Expr first, Expr second, Expr draw);

Expr value_of(const Law& law, Expr draw);

/// The law's value at the same quantile as that of a standard normal variable.
Expr value_at_normal(const Law& law, Expr z);

/// 1 with that chance, and otherwise 0; NaN if it is no probability.
Expr bernoulli(Expr chance, Expr draw);

/// The condition that each draw that counts in `formula` has parameters that make a law. A
/// comparison would hide the NaN of one that has not.
Expr draws_are_lawful(Expr formula);

/// At a standard normal variable, which counts as 16 at most in size. The law must have a bound.
Expr tabulated(const Law& law, Expr z);

}  // namespace patina::detail::formula
