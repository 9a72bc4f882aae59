#include "host/math/regression.hpp"

#include <cmath>
#include <numbers>

#include "host/math/statistics.hpp"

namespace patina::detail {

double Gaussian::probability_by(double value) const {
  if (sd == 0) return value < mean ? 0 : 1;
  return std::erfc((mean - value) / sd / std::numbers::sqrt2) / 2;
}

double Gaussian::crps(double outcome) const {
  const double gap = outcome - mean;
  if (sd == 0) return std::abs(gap);
  const double bell = std::numbers::sqrt2 * std::exp(-gap * gap / (2 * sd * sd));
  return gap * (2 * probability_by(outcome) - 1) + sd * std::numbers::inv_sqrtpi * (bell - 1);
}

Gaussian regress(std::span<const double> x, std::span<const double> y, double at) {
  const auto n = static_cast<double>(x.size());
  const double mean_x = mean_of(x).value;
  const double mean_y = mean_of(y).value;
  const double variance = central_moment(x, mean_x, 2);
  const bool varies = std::sqrt(variance) > 1e-9 * std::abs(mean_y);
  double slope = 0, squares = 0;
  for (std::size_t i = 0; varies && i < x.size(); ++i)
    slope += (x[i] - mean_x) * (y[i] - mean_y) / (n * variance);
  for (std::size_t i = 0; i < x.size(); ++i)
    squares += std::pow(y[i] - mean_y - slope * (x[i] - mean_x), 2);
  return {mean_y + slope * (at - mean_x), std::sqrt(squares / (n - (varies ? 2 : 1)))};
}

}  // namespace patina::detail
