// A source of independent, unbiased estimates of the failure probability at one time, the anchor,
// and at the times before it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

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

/// Sums over replicates, of their estimates for one time.
struct Totals {
  double sum = 0, squares = 0, largest = 0;
  std::uint64_t hits = 0;  ///< those that are not 0

  void add(double estimate) {
    *this += {estimate, estimate * estimate, estimate, estimate > 0 ? 1U : 0U};
  }

  Totals& operator+=(const Totals& other) {
    sum += other.sum, squares += other.squares, hits += other.hits;
    largest = std::max(largest, other.largest);
    return *this;
  }
};

struct SampledEvidence {
  std::vector<Totals> by_time;
  std::uint64_t replicates = 0;
  std::uint64_t paths = 0;
  double undefined = 0;  ///< the sum of the estimates of the chance of an undefined score
};

class RareEventEstimator {
 public:
  virtual ~RareEventEstimator() = default;

  /// Adds one batch: so many paths if it can, and otherwise the nearest number that suits it.
  virtual void sample(std::uint64_t paths, SampledEvidence& evidence) = 0;

  std::uint64_t first_paths = 16384;  ///< before its error is believed
  std::uint64_t least_hits = 100;     ///< likewise
  double resolution = 0;              ///< a relative error that sampling does not show
};

}  // namespace patina::detail::sampling
