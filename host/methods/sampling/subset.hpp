// Subset simulation: a population is led to failure through levels of the score.
#pragma once

#include "host/methods/sampling/estimator.hpp"

namespace patina::detail::sampling {

inline constexpr Index explorers = 4096;

/// Below it, a probability is given only as a bound.
inline constexpr double negligible_probability = 1e-24;

/// A level that fewer pass is a step between discrete states.
inline constexpr double discrete_share = 0.03;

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

Exploration explore(const Anchor& anchor);

/// Its replicates are fresh populations that take the same levels, and so have no bias.
std::unique_ptr<RareEventEstimator> subset_estimator(const Anchor& anchor,
                                                     const Exploration& exploration);

}  // namespace patina::detail::sampling
