// The mean and the sd of a small sample, with their standard errors.
#pragma once

#include <cmath>
#include <numeric>
#include <span>

#include "patina/result.hpp"

namespace patina::detail {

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

}  // namespace patina::detail
