#include "host/methods/pde/forward/polynomial.hpp"

#include <algorithm>

namespace patina::detail::pde {
namespace {

/// Halves the interval until the bounds from the terms settle the matter.
double descent_within(const Polynomial& p, double end, int halvings) {
  double least = p.term(0), bend = 0, power = 1;
  for (int k = 1; k <= p.degree; ++k) {
    if (k > 1) bend += k * std::abs(p.term(k)) * power;
    power *= end;
    least += std::min(p.term(k), 0.0) * power;
  }
  if (!(least < 0)) return HUGE_VAL;
  if (bend < std::abs(p.term(1)) || halvings == 0)
    return p(end) < 0 ? solve_within(p, 0, end) : HUGE_VAL;
  const double half = end / 2, early = descent_within(p, half, halvings - 1);
  if (early < HUGE_VAL) return early;
  Polynomial shifted = p;
  for (int i = 0; i < p.degree; ++i) {
    for (int k = p.degree - 1; k >= i; --k) shifted.term(k) += half * shifted.term(k + 1);
  }
  return half + (shifted.term(0) < 0 ? 0 : descent_within(shifted, half, halvings - 1));
}

}  // namespace

/// Newton's method, within a bracket.
double solve_within(const Polynomial& polynomial, double value, double end) {
  const double first = polynomial.term(0) - value, last = polynomial(end) - value;
  if (first == 0 || first == last) return 0;
  double low = 0, high = end, x = std::clamp(end * (first / (first - last)), low, high);
  for (int tries = 0; tries < 100 && polynomial.degree > 1; ++tries) {
    const double miss = polynomial(x) - value, next = x - miss / polynomial.slope_at(x);
    if (std::abs(next - x) <= 1e-9 * x) return std::clamp(next, 0.0, end);
    ((miss < 0) == (first < 0) ? low : high) = x;
    x = low < next && next < high ? next : (low + high) / 2;
  }
  return x;
}

double first_descent(Polynomial polynomial, double end) {
  while (polynomial.term(0) == 0 && polynomial.degree > 0) {
    std::ranges::rotate(polynomial.terms, polynomial.terms.begin() + 1);
    --polynomial.degree;
  }
  if (polynomial.term(0) < 0) return 0;
  if (polynomial.degree > 1) return descent_within(polynomial, end, 40);
  const double root = polynomial.degree == 1 && polynomial.term(1) < 0
                          ? polynomial.term(0) / -polynomial.term(1)
                          : HUGE_VAL;
  return root <= end ? root : HUGE_VAL;
}

double trusted_step(const Polynomial& series, double step, double tolerance, double least_size) {
  constexpr int last_counted = series_order - 3;
  for (int tries = 0; tries < 40 && series.degree == series_order; ++tries) {
    double size = least_size, tail = 0, power = 1;
    for (int k = 0; k <= series_order; ++k, power *= step) {
      const double part = std::abs(series.term(k)) * power;
      if (k > 0 && k <= last_counted) size = std::max(size, part);
      if (k >= series_order - 1) tail += part;
    }
    if (tail <= tolerance * size || size == 0) break;
    step *= tail < HUGE_VAL ? 0.9 * std::pow(tolerance * size / tail, 1.0 / series_order) : 1e-3;
  }
  return step;
}

}  // namespace patina::detail::pde
