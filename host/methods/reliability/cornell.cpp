// Cornell's index, from the mean and the sd of g itself and not of its tangent plane.
#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <memory>

#include "host/math/sobol.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"

namespace patina::detail::reliability {
namespace {

struct Cubature {
  Eigen::MatrixXd points;  ///< by column
  Vector weights;
};

/// A product of Gauss and Hermite's rules, whose nodes are eigenvalues by Golub and Welsch.
Cubature hermite_product(Eigen::Index dimension, Eigen::Index order) {
  Square recurrence = Square::Zero(order, order);
  for (Eigen::Index i = 1; i < order; ++i) recurrence(i, i - 1) = std::sqrt(static_cast<double>(i));
  const Eigen::SelfAdjointEigenSolver<Square> solver(recurrence);
  const auto count = static_cast<Eigen::Index>(std::llround(std::pow(order, dimension)));
  Cubature rule{Eigen::MatrixXd(dimension, count), Vector::Ones(count)};
  for (Eigen::Index point = 0; point < count; ++point) {
    for (Eigen::Index axis = 0, rest = point; axis < dimension; ++axis, rest /= order) {
      rule.points(axis, point) = solver.eigenvalues()(rest % order);
      rule.weights(point) *= std::pow(solver.eigenvectors()(0, rest % order), 2);
    }
  }
  return rule;
}

Cubature sobol_rule(Eigen::Index dimension, Eigen::Index count) {
  const Sobol sobol(static_cast<std::size_t>(dimension));
  Cubature rule{Eigen::MatrixXd(dimension, count),
                Vector::Constant(count, 1 / static_cast<double>(count))};
  std::vector<double> offsets(static_cast<std::size_t>(count));
  for (Eigen::Index axis = 0; axis < dimension; ++axis) {
    RandomStream stream(0, RandomStream::sampling, static_cast<std::size_t>(axis));
    sobol.fill(static_cast<std::size_t>(axis), Sobol::Scramble(stream), 0, offsets);
    Eigen::Index point = 0;
    for (const double offset : offsets)
      rule.points(axis, point++) = std::copysign(normal_upper_quantile(std::abs(offset)), -offset);
  }
  return rule;
}

}  // namespace

Approximate cornell_index(const StandardLimitState& g, std::string& how) {
  const Eigen::Index budget = g.kind == StandardLimitState::costly ? 256 : 16384;
  const auto order = static_cast<Eigen::Index>(
      std::min(24.0, std::pow(budget, 1 / static_cast<double>(g.dimension)) + 1e-9));
  const auto rule = std::make_shared<const Cubature>(
      order >= 5 ? hermite_product(g.dimension, order) : sobol_rule(g.dimension, budget));
  how = fmt::format("the moments of g, from {} {} points", rule->weights.size(),
                    order >= 5 ? "Gauss-Hermite" : "Sobol");
  return [&g, rule](double time, const ReliabilityOptions&, const std::vector<Vector>&) -> Instant {
    const Vector values = g.values(rule->points, time);
    // The outermost nodes lie where no draw would, and where g may have no value.
    const auto is_finite = values.array().isFinite();
    const Vector weights = is_finite.select(rule->weights, 0), kept = is_finite.select(values, 0);
    if (weights.sum() < 1 - 1e-9)
      return {.doubts = {"g is not finite for some values of the variables, so it has no mean."}};
    const double mean = weights.dot(kept) / weights.sum();
    const double sd = std::sqrt(weights.dot((kept.array() - mean).square().matrix()));
    if (sd > 1e-14 * std::abs(mean)) return {mean / sd};
    return {mean > 0 ? HUGE_VAL : -HUGE_VAL};
  };
}

}  // namespace patina::detail::reliability
