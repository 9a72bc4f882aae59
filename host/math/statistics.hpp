// Quantiles, confidence intervals and the moments of a sample.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <span>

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

inline double central_moment(std::span<const double> values, double mean, int order) {
  double sum = 0;
  for (const double value : values) sum += std::pow(value - mean, order);
  return sum / static_cast<double>(values.size());
}

/// The error of a single value is NaN.
inline Estimate mean_of(std::span<const double> values) {
  const auto n = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / n;
  return {mean, n > 1 ? std::sqrt(central_moment(values, mean, 2) / (n - 1)) : NAN};
}

inline Estimate sd_of(std::span<const double> values) {
  const auto n = static_cast<double>(values.size());
  const auto [mean, error] = mean_of(values);
  const double variance = n * error * error;
  if (!(variance > 0)) return {variance, variance};
  const double spread = central_moment(values, mean, 4) - variance * variance * (n - 3) / (n - 1);
  return {std::sqrt(variance), std::sqrt(spread / (4 * n * variance))};
}

/// The probability within `reach` of `time`, beyond that of an even density. It is the whole of an
/// atom's there, and of third order in `reach` for a smooth law.
template <class Distribution>
double lump_near(const Distribution& probability_by, double time, double reach) {
  const auto within = [&](double gap) {
    return probability_by(time + gap) - probability_by(time - gap);
  };
  return std::max(3 * within(reach) - within(3 * reach), 0.0) / 2;
}

}  // namespace patina::detail
