// What is known of the way to failure: cells of the state, and for each its worth and its tilts.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "host/base/files/sealed_file.hpp"

namespace patina::detail::sampling {

/// The margin of a path that has failed as it was meant to.
inline constexpr double failed_margin = -1;

/// A child below 0 is the cell whose number is its complement.
struct WorthSplit {
  std::int32_t feature, below, above;
  float threshold;
};

struct WorthTree {
  std::vector<WorthSplit> splits{};

  /// For each cell, the chance of reaching the goal from it: the committor, as far as it is known.
  std::vector<double> worth{1};

  std::int32_t root() const { return splits.empty() ? ~0 : 0; }

  std::size_t cell_of(const float* features) const {
    std::int32_t node = root();
    while (node >= 0) {
      const WorthSplit& split = splits[static_cast<std::size_t>(node)];
      node = features[split.feature] < split.threshold ? split.below : split.above;
    }
    return ~static_cast<std::uint32_t>(node);
  }
};

/// The failures that a walk counts.
struct FailureAim {
  double from, until;
  std::uint64_t way;           ///< by which margins are measured
  std::uint64_t counted_ways;  ///< a bit for each
};

/// How a population is resampled. A member's claim is its weight times its worth, over the mean.
struct Steering {
  double least_claim;  ///< below which it plays Russian roulette
  double most_claim;   ///< above which it is split
  double novelty;      ///< the further share of members that goes to states that few are in

  /// A cell may be far too hopeless about some of its states. So a member that would matter if it
  /// failed survives each roulette with at least this chance.
  double least_survival = 0;
};

struct Guide {
  FailureAim aim;
  Steering steering{};
  double level = HUGE_VAL;  ///< the margin that counts as its goal
  WorthTree tree{};
  std::vector<double> tilts{};  ///< as a `TiltLayout` has them

  void write(SealedWriter& writer) const {
    writer(aim, steering, level, tree.splits, tree.worth, tilts);
  }
  void read(SealedReader& reader) { reader(aim, steering, level, tree.splits, tree.worth, tilts); }
};

}  // namespace patina::detail::sampling
