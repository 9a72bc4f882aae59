// A mixture of normal laws with independent coordinates, as a proposal for importance sampling.
#pragma once

#include <vector>

#include "host/methods/sampling/noise.hpp"

namespace patina::detail::sampling {

/// Half of it has this variance, and half one of at least 0.8. Above 3/4 the weights have a fourth
/// moment, so that their sample variance can be trusted.
struct MixtureComponent {
  double weight;
  PointRow mean, variance;
  bool is_fixed = false;  ///< it guards against what the others miss, and is never refitted
};

/// To weighted points. What they do not show to differ from the standard law is left near it.
MixtureComponent fitted_component(const PointRows& points, const Vector& weights);

struct Mixture {
  /// The weights need not add up to 1.
  std::vector<MixtureComponent> components;

  PointRows sample(Index count, Noise& noise) const;

  struct Appraisal {
    Vector weights;          ///< the standard normal density over the mixture's
    Eigen::MatrixXd shares;  ///< of each component in the latter
  };

  Appraisal appraise(const PointRows& points, const Control& control) const;

  /// A step of expectation and maximisation, towards the law of the weighted points. The free
  /// components come to share the weight `free_weight`.
  void refit(const PointRows& points, const Appraisal& appraisal, double free_weight);
};

}  // namespace patina::detail::sampling
