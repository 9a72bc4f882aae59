// Proposals for Metropolis's method on normal scores, which are fitted to the present sample.
#pragma once

#include <Eigen/Cholesky>
#include <boost/random/normal_distribution.hpp>
#include <cstdint>

#include "kernels/core/leg.hpp"

namespace patina::detail {

/// SplitMix64, as a filter draws many more scores than its paths do.
class ScoreStream {
 public:
  explicit ScoreStream(std::uint64_t seed) : seed_(seed) {}

  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() { return mixed(seed_, place_++); }

  double uniform() { return (static_cast<double>((*this)() >> 12) + 0.5) * 0x1p-52; }
  double normal() { return boost::random::normal_distribution<double>()(*this); }

 private:
  std::uint64_t seed_, place_ = 0;
};

/// Crank and Nicolson's step about the sample's own Gaussian, which it leaves unchanged. So a step
/// of 1 is an independent draw, and a nearly Gaussian law accepts most.
class GaussianMover {
 public:
  /// A column for each member.
  explicit GaussianMover(const Eigen::MatrixXd& sample) : mean_(sample.rowwise().mean()) {
    const Eigen::MatrixXd centred = sample.colwise() - mean_;
    Eigen::MatrixXd covariance = centred * centred.transpose() / static_cast<double>(sample.cols());
    covariance.diagonal() = covariance.diagonal().array() * (1 + 1e-9) + 1e-18;
    factor_ = covariance.llt().matrixL();
  }

  /// Moves each column. Returns the log of each one's ratio of acceptance, but for the likelihoods.
  Eigen::VectorXd move(Eigen::Ref<Eigen::MatrixXd> sample, double step, ScoreStream& random) const {
    const auto lower = factor_.triangularView<Eigen::Lower>();
    Eigen::MatrixXd white = lower.solve(sample.colwise() - mean_);
    const auto excess = [&] {
      return Eigen::VectorXd((white.colwise().squaredNorm() - sample.colwise().squaredNorm()) / 2);
    };
    const Eigen::VectorXd before = excess();
    const double kept = std::sqrt(1 - step * step);
    for (double& score : white.reshaped()) score = kept * score + step * random.normal();
    sample = (lower * white).colwise() + mean_;
    return excess() - before;
  }

 private:
  Eigen::VectorXd mean_;
  Eigen::MatrixXd factor_;
};

}  // namespace patina::detail
