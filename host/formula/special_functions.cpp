#include "host/formula/special_functions.hpp"

#include <cmath>
#include <numbers>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {
namespace {

/// By Stirling's series at x + 8, for a positive x.
Expr log_gamma_of_positive(Expr x) {
  constexpr int shift = 8;
  const Expr far = x + shift, inverse = 1 / far;
  Expr series = x.graph->constant(0), ratios = x * inverse;
  for (const double term :
       {1.0 / 156, -691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12})
    series = series * (inverse * inverse) + term;
  for (int i = 1; i < shift; ++i) ratios = ratios * (1 - (shift - i) * inverse);
  return (x - 0.5) * log(far) - far + series * inverse - log(ratios) +
         0.5 * std::log(2 * std::numbers::pi);
}

/// Exactly 0 at whole numbers.
Expr sine_of_turns(Expr x) { return make(Op::sin, std::numbers::pi * (x - floor(x))); }

}  // namespace

/// A negative x is reflected: Gamma(x) Gamma(1 - x) = pi / sin(pi x).
Expr log_gamma(Expr x) {
  if (x.node().is_non_negative) return log_gamma_of_positive(x);
  const Expr direct = log_gamma_of_positive(select(x < 0, 1 - x, x));
  return select(x < 0, log(std::numbers::pi / sine_of_turns(x)) - direct, direct);
}

Expr gamma_function(Expr x) {
  if (const auto value = x.constant()) return x.graph->constant(std::tgamma(*value));
  if (x.node().is_non_negative) return exp(log_gamma(x));
  return select(x < 0 && 2 * floor(0.5 * x) + 1 <= x, -1, 1) * exp(log_gamma(x));
}

Expr normal_quantile(Expr p) {
  const Expr tail = min(p, 1 - p), inner = make(Op::normal_of, max(tail, 1e-300));
  const Expr lower = select(0 < tail, inner, select(0 <= tail, -HUGE_VAL, NAN));
  return select(p < 0.5, lower, -lower);
}

}  // namespace patina::detail::formula
