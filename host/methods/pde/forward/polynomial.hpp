// Truncated power series, and where they change sign.
#pragma once

#include <array>
#include <cmath>

namespace patina::detail::pde {

inline constexpr int series_order = 10;

struct Polynomial {
  std::array<double, series_order + 1> terms{};
  int degree = 0;  ///< the terms beyond it are 0; `series_order` if it is cut off

  double term(int order) const { return terms[static_cast<std::size_t>(order)]; }
  double& term(int order) { return terms[static_cast<std::size_t>(order)]; }

  double operator()(double x) const {
    double sum = term(degree);
    for (int k = degree; k-- > 0;) sum = sum * x + term(k);
    return sum;
  }

  double slope_at(double x) const {
    double sum = 0;
    for (int k = degree; k > 0; --k) sum = sum * x + k * term(k);
    return sum;
  }
};

/// Where in [0, end] it takes that value, which lies between those at the ends.
double solve_within(const Polynomial& polynomial, double value, double end);

/// Where in [0, end] it first falls below 0; infinite if it does not.
double first_descent(Polynomial polynomial, double end);

/// The longest step up to `step` over which its last terms stay below `tolerance` times its change,
/// or times `least_size`.
double trusted_step(const Polynomial& series, double step, double tolerance, double least_size);

}  // namespace patina::detail::pde
