// Nataf's model: variables with given laws and correlations, as functions of correlated normal
// ones.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "host/math/law.hpp"

namespace patina::detail {

using Matrix = std::vector<std::vector<double>>;

/// A law's value at a standard normal variable, in Hermite's polynomials from degree 1, scaled to
/// a variance of 1. All are 0 for a constant.
struct HermiteSeries {
  explicit HermiteSeries(const Law& law);

  std::array<double, 60> terms{};
};

/// Of two variables whose normal ones have the correlation r: the sum of a_k b_k r^k, by Mehler.
double correlation_at(const HermiteSeries& a, const HermiteSeries& b, double r);

/// Its inverse; empty if the laws cannot reach `wanted`.
std::optional<double> normal_correlation(const HermiteSeries& a, const HermiteSeries& b,
                                         double wanted);

/// The lower factor of a correlation matrix, which may be singular; empty if it has none.
std::optional<Matrix> cholesky(const Matrix& correlations);

}  // namespace patina::detail
