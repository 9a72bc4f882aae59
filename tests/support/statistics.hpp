// The one helper behind every statistical test. Seeds are fixed, and bounds are in standard errors.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <optional>
#include <vector>

#include "patina/result.hpp"

namespace patina::test {

/// A correct estimate misses this once in 150,000 times.
inline constexpr double standard_errors = 4.5;

inline testing::AssertionResult within(double value, double truth, double allowed) {
  if (std::abs(value - truth) <= allowed) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << testing::PrintToString(value) << " is off " << testing::PrintToString(truth) << " by "
         << value - truth << ", and " << allowed << " is allowed";
}

/// For a sampled estimate. `doubt` bounds the error of `truth` itself.
inline testing::AssertionResult is_consistent(const std::optional<Estimate>& estimate, double truth,
                                              double doubt = 0) {
  if (!estimate) return testing::AssertionFailure() << "there is no estimate";
  return within(estimate->value, truth, standard_errors * estimate->error + doubt);
}

/// For a solver's estimate, whose error is a bound.
inline testing::AssertionResult covers(const std::optional<Estimate>& estimate, double truth,
                                       double doubt = 0) {
  if (!estimate) return testing::AssertionFailure() << "there is no estimate";
  return within(estimate->value, truth, estimate->error + doubt);
}

inline Estimate mean_of(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (count - 1) / count)};
}

}  // namespace patina::test
