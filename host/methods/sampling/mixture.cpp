#include "host/methods/sampling/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/parallel.hpp"

namespace patina::detail::sampling {
namespace {

constexpr double least_variance = 0.1, safe_variance = 0.8;

constexpr double fewest_effective_points = 20;
constexpr Index rows_a_task = 1024;

double effective_count(const Vector& weights) {
  const double largest = weights.size() > 0 ? weights.maxCoeff() : 0;
  return largest > 0 ? std::pow(weights.sum() / largest, 2) / (weights / largest).squaredNorm() : 0;
}

/// Nearly nothing of a difference of one standard error, and nearly all of one of five.
PointRow shrunk(const PointRow& difference, double sampling_variance) {
  return difference.array().cube() / (difference.array().square() + 3 * sampling_variance);
}

MixtureComponent from_moments(const PointRow& mean, const PointRow& squares, double count) {
  const PointRow variance = squares - mean.cwiseAbs2();
  return {0, shrunk(mean, 1 / count),
          (shrunk(variance.array() - 1, 2 / count).array() + 1).max(least_variance)};
}

/// The normal laws that components stand for, each with the number of its owner.
struct Parts {
  explicit Parts(const std::vector<MixtureComponent>& components) {
    for (Index owner = 0; const MixtureComponent& component : components) {
      laws.push_back(component), owners.push_back(owner);
      if (component.variance.minCoeff() < safe_variance) {
        laws.back().weight /= 2;
        laws.push_back(laws.back()), owners.push_back(owner);
        laws.back().variance = component.variance.cwiseMax(safe_variance);
      }
      ++owner;
    }
  }

  std::vector<MixtureComponent> laws;
  std::vector<Index> owners;
};

}  // namespace

MixtureComponent fitted_component(const PointRows& points, const Vector& weights) {
  const PointRow shares = weights.transpose() / weights.sum();
  return from_moments(shares * points, shares * points.cwiseAbs2(), effective_count(weights));
}

PointRows Mixture::sample(Index count, Noise& noise) const {
  const Parts parts(components);
  std::vector<double> ends;
  ends.reserve(parts.laws.size());
  for (const MixtureComponent& component : parts.laws)
    ends.push_back((ends.empty() ? 0 : ends.back()) + component.weight);
  RandomStream stream = noise.stream();
  std::vector<Index> chosen(static_cast<std::size_t>(count));
  for (Index& k : chosen)
    k = std::ranges::lower_bound(ends, stream.uniform() * ends.back()) - ends.begin();

  PointRows points = noise.normals(count, parts.laws.front().mean.size());
  parallel_for(noise.control, static_cast<std::size_t>(points.cols()), 1, [&](std::size_t column) {
    const auto j = static_cast<Index>(column);
    Vector means(parts.laws.size()), sds(parts.laws.size());
    for (Index k = 0; const MixtureComponent& component : parts.laws)
      means(k) = component.mean(j), sds(k++) = std::sqrt(component.variance(j));
    for (auto k = chosen.begin(); double& value : points.col(j))
      value = means(*k) + sds(*k) * value, ++k;
  });
  return points;
}

Mixture::Appraisal Mixture::appraise(const PointRows& points, const Control& control) const {
  // The logarithm of a component's density over the standard one is quadratic.
  const Parts parts(components);
  const Index count = std::ssize(parts.laws);
  Eigen::MatrixXd linear(points.cols(), count), quadratic(points.cols(), count);
  PointRow constants(count);
  double total = 0;
  for (Index k = 0; const auto& [weight, mean, variance, is_fixed] : parts.laws) {
    total += weight;
    linear.col(k) = mean.cwiseQuotient(variance);
    quadratic.col(k) = (1 - variance.array().inverse()) / 2;
    constants(k) = std::log(weight) - (variance.array().log().sum() + mean.dot(linear.col(k))) / 2;
    ++k;
  }

  Appraisal appraisal{Vector(points.rows()),
                      Eigen::MatrixXd::Zero(points.rows(), std::ssize(components))};
  const auto tasks = static_cast<std::size_t>((points.rows() + rows_a_task - 1) / rows_a_task);
  parallel_for(control, tasks, 1, [&](std::size_t task) {
    const Index first = static_cast<Index>(task) * rows_a_task;
    const Index rows = std::min(rows_a_task, points.rows() - first);
    const PointRows own = points.middleRows(first, rows);
    Eigen::MatrixXd logs = (own * linear + own.cwiseAbs2() * quadratic).rowwise() + constants;
    const Vector largest = logs.rowwise().maxCoeff();
    logs = (logs.colwise() - largest).array().max(-200).exp();
    const Vector sums = logs.rowwise().sum();
    appraisal.weights.segment(first, rows) = total * (-largest.array()).exp() / sums.array();
    for (Index k = 0; const Index owner : parts.owners)
      appraisal.shares.col(owner).segment(first, rows) += logs.col(k++).cwiseQuotient(sums);
  });
  return appraisal;
}

void Mixture::refit(const PointRows& points, const Appraisal& appraisal, double free_weight) {
  // What the guards have caught goes to the free component that is likeliest to have.
  Eigen::MatrixXd claims = appraisal.shares;
  double free = 0;
  for (Index k = 0; const MixtureComponent& component : components) {
    claims.col(k++) *= component.is_fixed ? 0 : 1;
    free += component.is_fixed ? 0 : 1;
  }
  const Vector scales =
      appraisal.weights.array() / appraisal.weights.sum() /
      (claims.rowwise().sum().array() + 0.01 * (1 - claims.rowwise().sum().array()));
  claims.array().colwise() *= scales.array();
  const Eigen::MatrixXd sums = claims.transpose() * points,
                        squares = claims.transpose() * points.cwiseAbs2();

  for (Index k = 0; k < claims.cols(); ++k) {
    MixtureComponent& component = components[static_cast<std::size_t>(k)];
    if (component.is_fixed) continue;
    const double mass = claims.col(k).sum(), count = effective_count(claims.col(k));
    if (count >= fewest_effective_points)
      component = from_moments(sums.row(k) / mass, squares.row(k) / mass, count);
    component.weight = free_weight * (0.85 * mass / (claims.sum() + 1e-300) + 0.15 / free);
  }
}

}  // namespace patina::detail::sampling
