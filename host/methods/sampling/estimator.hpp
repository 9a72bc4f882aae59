// The time that an estimator aims at, among the scores of a model.
#pragma once

#include <algorithm>
#include <vector>

#include "host/methods/sampling/evidence.hpp"
#include "host/methods/sampling/scores.hpp"

namespace patina::detail::sampling {

struct Anchor {
  FailureScores& scores;
  Noise& noise;
  double time;
  std::vector<double> offsets;  ///< of the times from it, increasing to 0

  /// The first time by which a path of this score has failed; past the last if it has not.
  std::size_t place_of(double score) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(offsets, score) - offsets.begin());
  }
};

}  // namespace patina::detail::sampling
