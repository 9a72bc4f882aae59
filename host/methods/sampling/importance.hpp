// Importance sampling, from a mixture with a component in each region of failure.
#pragma once

#include "host/methods/sampling/estimator.hpp"
#include "host/methods/sampling/mixture.hpp"

namespace patina::detail::sampling {

struct Proposal {
  Mixture mixture;
  double probability = 0;      ///< as the last round of its fitting saw it
  double effective_paths = 0;  ///< those of equal weight that its failures were worth
};

/// The law itself.
Mixture nominal_mixture(Index dimension);

/// With a component at each row.
Mixture mixture_at(const PointRows& design_points);

/// The likeliest few of the failures that wider and wider laws find; none if they find none.
PointRows far_failures(const Anchor& anchor);

/// Starts from design points and from sampled failures, of which there must be some, and lowers the
/// cross-entropy from the law of the failures.
Proposal fit_proposal(const Anchor& anchor, const PointRows& design_points,
                      const PointRows& failures);

std::unique_ptr<RareEventEstimator> importance_estimator(const Anchor& anchor, Mixture mixture);

}  // namespace patina::detail::sampling
