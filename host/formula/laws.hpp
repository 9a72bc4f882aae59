// Probability laws as formulas of draws.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>

#include "host/formula/graph.hpp"
#include "host/math/law.hpp"

namespace patina::detail::formula {

/// A law whose parameters may be formulas. Its values are NaN where they make no law.
struct FormulaLaw {
  /// Parameters that are not given are 0.
  FormulaLaw(LawKind its_kind, std::span<const Expr> given);
  FormulaLaw(const Law& law, Graph& graph);

  /// If none of its parameters and bounds varies.
  std::optional<Law> fixed() const;

  bool is_truncated() const { return !lower.is(-HUGE_VAL) || !upper.is(HUGE_VAL); }

  LawKind kind;
  std::array<Expr, 4> parameters;  ///< as a `Law` has them
  Expr lower, upper;
  std::shared_ptr<const LawTable> table;
};

/// For a solver, which integrates over the law that a simulation would sample.
struct DrawnLaw {
  Expr draw;
  FormulaLaw law;
  bool is_bernoulli = false;  ///< with the first parameter as its chance

  /// The formulas that fix its law.
  std::array<Expr*, 6> parts() {
    auto& [a, b, c, d] = law.parameters;
    return {&a, &b, &c, &d, &law.lower, &law.upper};
  }
};

/// Whether its value is a function of one draw. Gamma and beta laws whose shapes vary take more.
bool is_invertible(const FormulaLaw& law);

/// Whether a law of this kind may be truncated while its parameters or its bounds vary.
bool has_closed_tails(LawKind kind);

/// By inversion, so that it increases with the draw.
Expr value_of(const FormulaLaw& law, Expr draw);

/// The value at the same quantile as that of a standard normal variable.
Expr value_at_normal(const FormulaLaw& law, Expr z);

/// The offset of the draw at that quantile.
Expr draw_at_normal(Expr z);

/// Of any law, from new draws.
Expr draw_from(const FormulaLaw& law);

/// From a new draw: 1 with that chance, and otherwise 0; NaN if it is no probability.
Expr bernoulli(Expr chance);

/// The condition that each draw that counts in `formula` has parameters that make a law. A
/// comparison would hide the NaN of one that has not.
Expr draws_are_lawful(Expr formula);

/// At a standard normal variable, which counts as 16 at most in size. The law must have a bound.
Expr tabulated(const Law& law, Expr z);

/// The logarithm of a gamma variable of scale 1, from new draws.
Expr log_of_gamma_draw(Expr shape);

/// The Poisson count at the quantile of a draw, and of the standard normal variable z.
Expr poisson_count(Expr mean, Expr draw, Expr z);

}  // namespace patina::detail::formula
