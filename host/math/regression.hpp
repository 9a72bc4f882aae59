// The baseline of cross-validation: a Gaussian linear regression on one variable.
#pragma once

#include <span>

namespace patina::detail {

struct Gaussian {
  double mean = 0;
  double sd = 0;

  double probability_by(double value) const;

  /// The continuous ranked probability score of an outcome.
  double crps(double outcome) const;
};

/// The law of y where x is `at`, with the sd of the residuals, from three pairs or more. If x does
/// not vary, the line is level.
Gaussian regress(std::span<const double> x, std::span<const double> y, double at);

}  // namespace patina::detail
