#include "host/inference/fit/linear_specimen.hpp"

#include <Eigen/Cholesky>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;

struct LogProbit {
  double value, slope, curvature;  ///< the last with its sign changed
};

LogProbit log_probit(double r) {
  if (r < -30) {
    const double slope = -r - 1 / r + 2 / (r * r * r);
    return {std::log(normal_density(0) / slope) - r * r / 2, slope, 1 - 1 / (r * r)};
  }
  const double chance = normal_upper_tail(-r), slope = normal_density(r) / chance;
  return {std::log(chance), slope, slope * (slope + r)};
}

/// Of the scores' own law and the densities: the gradient of the logarithm, and the precision.
std::pair<Eigen::VectorXd, Eigen::MatrixXd> normal_part(const LinearSpecimen& one) {
  const auto slopes = one.slopes.topRows(one.densities);
  Eigen::MatrixXd precision = slopes.transpose().lazyProduct(slopes);
  precision.diagonal().array() += 1;
  return {-one.scores - slopes.transpose().lazyProduct(one.ratios.head(one.densities)) -
              one.scale_slopes,
          precision};
}

}  // namespace

Eigen::ArrayXd log_likelihoods_of(const Eigen::MatrixXd& gaps, const Eigen::MatrixXd& log_scales,
                                  Index densities) {
  const Eigen::MatrixXd ratios = gaps.array() * (-log_scales.array()).exp();
  Eigen::ArrayXd sums = -ratios.topRows(densities).colwise().squaredNorm() / 2 -
                        log_scales.topRows(densities).colwise().sum();
  for (Index path = 0; double& sum : sums) {
    for (Index i = densities; i < ratios.rows(); ++i) sum += log_probit(ratios(i, path)).value;
    if (std::isnan(sum)) sum = -HUGE_VAL;
    ++path;
  }
  return sums;
}

std::pair<Eigen::VectorXd, double> LinearSpecimen::newton_step() const {
  auto [gradient, precision] = normal_part(*this);
  for (Index i = densities; i < ratios.size(); ++i) {
    const LogProbit factor = log_probit(ratios[i]);
    gradient += factor.slope * slopes.row(i).transpose();
    precision += factor.curvature * slopes.row(i).transpose().lazyProduct(slopes.row(i));
  }
  const Eigen::VectorXd step = precision.llt().solve(gradient);
  return {step, step.dot(gradient) / 2};
}

ScoreLaw LinearSpecimen::integrated() const {
  const auto [gradient, precision] = normal_part(*this);
  const Eigen::LLT<Eigen::MatrixXd> factor(precision);
  ScoreLaw law{0, factor.solve(gradient),
               factor.solve(Eigen::MatrixXd::Identity(scores.size(), scores.size()))};
  law.log_marginal =
      -((scores + law.mean).squaredNorm() +
        (ratios.head(densities) + slopes.topRows(densities).lazyProduct(law.mean)).squaredNorm()) /
          2 -
      log_scale - scale_slopes.dot(law.mean) - factor.matrixLLT().diagonal().array().log().sum();
  for (Index i = densities; i < ratios.size(); ++i) {
    Eigen::VectorXd reach = law.covariance.lazyProduct(slopes.row(i).transpose());
    const double spread = std::sqrt(1 + slopes.row(i).dot(reach));
    const LogProbit matched = log_probit((ratios[i] + slopes.row(i).dot(law.mean)) / spread);
    reach /= spread;
    law.log_marginal += matched.value;
    law.mean += matched.slope * reach;
    law.covariance -= matched.curvature * reach.lazyProduct(reach.transpose());
  }
  law.mean += scores;
  return law;
}

}  // namespace patina::detail
