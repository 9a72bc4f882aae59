// The estimators that search the first draws of a path for rare failures.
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

/// The same, in two short rounds, where the design points are known to be all that matters.
Mixture polished_mixture(const Anchor& anchor, const PointRows& design_points);

std::unique_ptr<RareEventEstimator> importance_estimator(const Anchor& anchor, Mixture mixture);

inline constexpr Index explorers = 4096;

/// One population that has chosen the levels as it went.
struct Exploration {
  struct Level {
    double threshold;
    double share;    ///< of the population that passed it
    PointRow steps;  ///< of the moves beyond it, by coordinate
  };

  std::vector<Level> levels;
  double probability = 1;  ///< of the last level; rough
  PointRows failures;      ///< none, unless the last level is failure
};

Exploration explore(const Anchor& anchor, Index size = explorers);

/// Its replicates are fresh populations that take the same levels, and so have no bias.
std::unique_ptr<RareEventEstimator> subset_estimator(const Anchor& anchor,
                                                     const Exploration& exploration);

/// For a limit state, and for the anchor's own time alone.
std::unique_ptr<RareEventEstimator> directional_estimator(const Anchor& anchor);

}  // namespace patina::detail::sampling
