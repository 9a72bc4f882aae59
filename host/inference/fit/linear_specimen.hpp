// A specimen's likelihood where its factors are linear in its normal scores.
#pragma once

#include <Eigen/Core>

namespace patina::detail {

/// Of factors as `LikelihoodFactors` describes them, without the constant of the normal density.
Eigen::ArrayXd log_likelihoods_of(const Eigen::MatrixXd& gaps, const Eigen::MatrixXd& log_scales,
                                  Eigen::Index densities);

struct ScoreLaw {
  double log_marginal = 0;  ///< of the likelihood, over the scores
  Eigen::VectorXd mean{};
  Eigen::MatrixXd covariance{};
};

struct LinearSpecimen {
  /// Newton's step towards the likeliest scores, and the rise that it promises.
  std::pair<Eigen::VectorXd, double> newton_step() const;

  /// Exact for the densities. Each other factor is matched in its first two moments.
  ScoreLaw integrated() const;

  Eigen::VectorXd scores;  ///< about which it is linear
  Eigen::Index densities;
  Eigen::VectorXd ratios;  ///< r, of each factor
  Eigen::MatrixXd slopes;  ///< of those: a column for each score
  double log_scale;        ///< the sum over the densities
  Eigen::VectorXd scale_slopes;
};

}  // namespace patina::detail
