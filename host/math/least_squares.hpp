// Nonlinear least squares within bounds, by MINPACK's Levenberg-Marquardt method.
#pragma once

#include <functional>
#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

/// Each of a size near 1, as derivatives are differences over a fixed step.
using Parameters = std::vector<double>;

struct LeastSquares {
  std::function<std::vector<double>(const Parameters&)> residuals;  ///< no fewer than parameters
  std::vector<Interval> bounds;

  double mean_square(const Parameters& parameters) const;

  /// The local minimum that `start` leads to.
  Parameters minimise(const Parameters& start) const;
};

/// The standard errors of functions of the best parameters. They allow for the correlation of
/// successive residuals, as if those were autoregressive.
class ParameterErrors {
 public:
  ParameterErrors(const LeastSquares& problem, Parameters best);

  Estimate of(const std::function<double(const Parameters&)>& quantity) const;

 private:
  Parameters best_;
  std::vector<double> covariance_;
};

}  // namespace patina::detail
