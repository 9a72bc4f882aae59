// The maximum of the likelihood, and how sharp it is.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "host/inference/fit/sampled_correction.hpp"

namespace patina::detail {

struct LikelihoodPeak {
  Eigen::VectorXd point;
  Eigen::MatrixXd root;  ///< of the covariance, with enough held fixed that the rest is determined
  std::vector<bool> is_undetermined;
  std::vector<Tangent> tangents;
  std::unique_ptr<const SampledCorrection> correction;
  bool converged = false;

  /// Of each specimen, at any point near by.
  Eigen::VectorXd logs_at(const MarginalLikelihood& likelihood, const Eigen::VectorXd& other) const;
};

/// It is empty if the first guesses give the records no likelihood.
std::optional<LikelihoodPeak> find_peak(const MarginalLikelihood& likelihood,
                                        const Unknowns& unknowns, const Control& control);

}  // namespace patina::detail
