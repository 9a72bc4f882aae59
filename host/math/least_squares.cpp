#include "host/math/least_squares.hpp"

#include <cminpack.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

namespace patina::detail {
namespace {

using Residuals = decltype(LeastSquares::residuals);

constexpr double difference_step = 1e-6;
constexpr double stop_tolerance = 1e-7;
constexpr int most_steps = 100;

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Parameters nudged(Parameters parameters, std::size_t index) {
  parameters[index] += difference_step;
  return parameters;
}

/// Column by column.
void fill_jacobian(const Residuals& residuals, const Parameters& at, std::span<const double> values,
                   double* jacobian) {
  for (std::size_t column = 0; column < at.size(); ++column) {
    const std::vector<double> moved = residuals(nudged(at, column));
    for (std::size_t row = 0; row < values.size(); ++row)
      *jacobian++ = (moved[row] - values[row]) / difference_step;
  }
}

/// MINPACK asks for the residuals with a `task` of 1, and for their derivatives with 2.
int evaluate(void* context, int rows, int columns, const double* x, double* values,
             double* jacobian, int /*stride*/, int task) {
  const Residuals& residuals = *static_cast<const Residuals*>(context);
  const Parameters at(x, x + columns);
  if (task == 1) std::ranges::copy(residuals(at), values);
  if (task == 2) fill_jacobian(residuals, at, {values, values + rows}, jacobian);
  return 0;
}

/// The inverse of J'J, with NaN for a parameter that has no effect of its own.
std::vector<double> inverse_gram(std::vector<double> jacobian, std::size_t rows,
                                 std::size_t columns) {
  const auto m = static_cast<int>(rows);
  const auto n = static_cast<int>(columns);
  std::vector<int> pivots(columns);
  std::vector<double> diagonal(columns), norms(columns), work(columns), inverse;
  qrfac(m, n, jacobian.data(), m, 1, pivots.data(), n, diagonal.data(), norms.data(), work.data());
  for (std::size_t i = 0; i < columns; ++i) jacobian[i * rows + i] = diagonal[i];
  covar(n, jacobian.data(), m, pivots.data(), 1e-9, work.data());
  for (std::size_t i = 0; i < columns; ++i) {
    for (std::size_t j = 0; j < columns; ++j)
      inverse.push_back(jacobian[i * rows + i] == 0 ? NAN : jacobian[i * rows + j]);
  }
  return inverse;
}

}  // namespace

double LeastSquares::mean_square(const Parameters& parameters) const {
  const std::vector<double> values = residuals(parameters);
  return dot(values, values) / static_cast<double>(values.size());
}

Parameters LeastSquares::minimise(const Parameters& start) const {
  // The search is over angles, whose sines keep the parameters within their bounds.
  const auto from_angles = [&](Parameters x) {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] = std::lerp(bounds[i].lower, bounds[i].upper, (1 + std::sin(x[i])) / 2);
    return x;
  };
  Parameters angles;
  for (std::size_t i = 0; i < start.size(); ++i) {
    const double share = (start[i] - bounds[i].lower) / (bounds[i].upper - bounds[i].lower);
    angles.push_back(std::asin(std::clamp(2 * share - 1, -0.9999, 0.9999)));
  }
  Residuals of_angles = [&](const Parameters& x) { return residuals(from_angles(x)); };

  std::vector<double> values = of_angles(angles);
  const std::size_t n = angles.size();
  const auto rows = static_cast<int>(values.size());
  std::vector<double> jacobian(values.size() * n), scales(n, 1), work(4 * n + values.size());
  std::vector<int> pivots(n);
  constexpr int own_scales = 2;
  constexpr double first_step = 0.1;
  int evaluations = 0, jacobians = 0;
  lmder(evaluate, &of_angles, rows, static_cast<int>(n), angles.data(), values.data(),
        jacobian.data(), rows, stop_tolerance, stop_tolerance, 0, most_steps, scales.data(),
        own_scales, first_step, 0, &evaluations, &jacobians, pivots.data(), work.data(), &work[n],
        &work[2 * n], &work[3 * n], &work[4 * n]);
  return from_angles(angles);
}

ParameterErrors::ParameterErrors(const LeastSquares& problem, Parameters best)
    : best_(std::move(best)) {
  const std::vector<double> values = problem.residuals(best_);
  std::vector<double> jacobian(values.size() * best_.size());
  fill_jacobian(problem.residuals, best_, values, jacobian.data());
  covariance_ = inverse_gram(std::move(jacobian), values.size(), best_.size());

  const double squares = dot(values, values);
  const double lagged = dot(std::span(values).subspan(1), values);
  const double inflation = lagged > 0 ? (squares + lagged) / (squares - lagged) : 1;
  const auto freedom = static_cast<double>(values.size() - best_.size());
  for (double& entry : covariance_) entry *= freedom > 0 ? inflation * squares / freedom : NAN;
}

Estimate ParameterErrors::of(const std::function<double(const Parameters&)>& quantity) const {
  const double value = quantity(best_);
  std::vector<double> gradient;
  gradient.reserve(best_.size());
  for (std::size_t i = 0; i < best_.size(); ++i)
    gradient.push_back((quantity(nudged(best_, i)) - value) / difference_step);
  double variance = 0;
  for (std::size_t i = 0; i < best_.size(); ++i) {
    if (gradient[i] != 0)
      variance += gradient[i] * dot(gradient, std::span(covariance_).subspan(i * best_.size()));
  }
  return {value, std::sqrt(variance)};
}

}  // namespace patina::detail
