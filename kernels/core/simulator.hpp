// The interface between the engine and a back end.
#pragma once

#include <algorithm>
#include <atomic>
#include <cassert>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "kernels/core/population.hpp"

namespace patina::detail {

/// Waits for a tally that has been started.
using PendingTally = std::function<Tally()>;

/// The part of a range that falls to a weight, after weights of `before`, of `total` in all.
inline PathRange share_of_paths(PathRange paths, std::uint64_t before, std::uint64_t weight,
                                std::uint64_t total) {
  assert(total > 0 && before + weight <= total);
  const auto edge = [&](std::uint64_t at) {
    return static_cast<std::uint64_t>(uint128{paths.count} * at / total);
  };
  return {paths.first + edge(before), edge(before + weight) - edge(before)};
}

/// The paths of one asset of a fleet.
struct Piece {
  Experiment experiment;
  PathRange paths;
  const Bins* bins;
};

/// Waits for the tallies of some pieces, in their order.
using PendingTallies = std::function<std::vector<Tally>()>;

/// The same share of pieces whose paths are laid end to end. Those outside it are left empty.
inline std::vector<Piece> share_of_pieces(std::vector<Piece> pieces, std::uint64_t before,
                                          std::uint64_t weight, std::uint64_t total) {
  std::uint64_t paths = 0;
  for (const Piece& piece : pieces) paths += piece.paths.count;
  const PathRange own = share_of_paths({0, paths}, before, weight, total);
  for (std::uint64_t start = 0; Piece & piece : pieces) {
    const std::uint64_t end = start + piece.paths.count, from = std::clamp(own.first, start, end);
    piece.paths = {piece.paths.first + (from - start),
                   std::clamp(own.first + own.count, start, end) - from};
    start = end;
  }
  return pieces;
}

/// One model on one back end. The paths of a range are the same on all of them.
class Simulator {
 public:
  /// The most paths in one call, so that back ends can count within it in 32 bits.
  static constexpr std::uint64_t max_batch = std::uint64_t{1} << 30;

  virtual ~Simulator() = default;

  virtual Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) = 0;

  /// A GPU returns at once. It keeps the results of the last two calls that it has had.
  virtual PendingTally start_tally(const Experiment& experiment, PathRange paths,
                                   const Bins& bins) {
    return [=, this, &bins] { return tally(experiment, paths, bins); };
  }

  /// The same for many assets at once, with at most `max_batch` paths in all. What the pieces point
  /// to must last until they are waited for.
  virtual PendingTallies start_tallies(std::vector<Piece> pieces) {
    return [this, pieces = std::move(pieces)] {
      std::vector<Tally> tallies;
      tallies.reserve(pieces.size());
      for (const auto& [experiment, paths, bins] : pieces)
        tallies.push_back(tally(experiment, paths, *bins));
      return tallies;
    };
  }

  /// Writes the exit times of paths `first` onwards, in order, and returns their total of stays.
  virtual std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                                   std::span<double> times) = 0;

  struct OrderStatistics {
    std::vector<double> times;
    std::uint64_t stays = 0;
  };

  /// The exact sample quantiles: the exit times that stand at `ranks` once they are sorted.
  virtual OrderStatistics order_statistics(const Experiment& experiment, PathRange paths,
                                           const std::vector<std::uint32_t>& ranks) = 0;

  /// Of a built-in model that is left alone, or of a program that has legs. Any other gives null.
  virtual std::unique_ptr<Population> populate() { return nullptr; }

  /// The paths that it works on at once; a smaller batch is no quicker.
  virtual std::uint64_t concurrent_paths() const = 0;

  /// Whether a tally that has been started goes on while the host does other work.
  virtual bool works_alone() const { return false; }

  /// Once this flag is raised, a call that may be long gives up and throws Interrupted.
  virtual void stop_on(const std::atomic<bool>* /*flag*/) {}
};

}  // namespace patina::detail
