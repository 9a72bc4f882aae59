// What importance sampling adds to Laplace's method, for specimens whose records are far from
// linear.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "host/inference/fit/marginal_likelihood.hpp"

namespace patina::detail {

/// Its points are fixed, so it is a smooth function of the unknowns.
class SampledCorrection {
 public:
  /// A trial at these values settles the points of each specimen. The last two must outlive it.
  SampledCorrection(const UnknownValues& values, const std::vector<Tangent>& tangents,
                    const MarginalLikelihood& likelihood, const Control& control);

  /// To the log-likelihood of each specimen.
  Eigen::VectorXd at(const UnknownValues& values, const std::vector<Tangent>& tangents) const;

  /// Of all specimens; 0 if Laplace's method will do.
  std::size_t points() const;

  /// The standard error of their sum, if the points were independent.
  double error() const { return std::sqrt(variance_); }

 private:
  void draw(const std::vector<Eigen::Index>& counts);

  /// The correction, and its variance if the points were independent.
  std::array<double, 2> of_specimen(const UnknownValues& values, std::size_t specimen,
                                    const Tangent& tangent) const;

  const MarginalLikelihood& likelihood_;
  const Control& control_;
  double variance_ = 0;
  std::vector<Eigen::MatrixXd> normals_;  ///< for each specimen, a column for each point
};

}  // namespace patina::detail
