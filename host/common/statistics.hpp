// Quantiles and confidence intervals, from Boost.Math.
#pragma once

#include <cstdint>

#include "patina/result.hpp"

namespace patina::detail {

/// The z that a standard normal variable exceeds with probability `tail`.
double normal_upper_quantile(double tail);

double student_upper_quantile(double tail, double degrees_of_freedom);

/// A share with its standard error. An empty or full count gets the error of a count of one.
Estimate share_of(std::uint64_t count, std::uint64_t total);

/// The interval for a probability seen `count` times in `total`, which misses it with probability
/// `tail` on each side: Clopper and Pearson's, or Wilson's where both outcomes are common.
Interval binomial_interval(std::uint64_t count, std::uint64_t total, double tail);

}  // namespace patina::detail
