// Quantiles and confidence intervals, from Boost.Math.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "patina/result.hpp"

namespace patina::detail {

inline double normal_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

/// The probability that a standard normal variable exceeds z.
inline double normal_upper_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

/// Its inverse.
double normal_upper_quantile(double tail);

/// The probability that a standard normal point lies beyond this radius.
double chi_upper_tail(double radius, double dimension);

double student_upper_quantile(double tail, double degrees_of_freedom);

/// A share with its standard error. An empty or full count gets the error of a count of one.
Estimate share_of(std::uint64_t count, std::uint64_t total);

/// Of a quantile that is placed evenly within a bin, whose density differs from its neighbours' by
/// the share `roughness`, at most 1.
inline double interpolation_error(double width, double roughness) {
  return width * roughness * (1 + 3 * roughness) / 8;
}

/// The interval for a probability seen `count` times in `total`, which misses it with probability
/// `tail` on each side: Clopper and Pearson's, or Wilson's where both outcomes are common.
Interval binomial_interval(std::uint64_t count, std::uint64_t total, double tail);

}  // namespace patina::detail
