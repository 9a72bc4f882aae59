// The interface between the engine and a back end.
#pragma once

#include <atomic>
#include <cassert>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "kernels/core/host_tally.hpp"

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

/// One model on one back end. The paths of a range are the same on all of them.
class Simulator {
 public:
  /// The most paths in one call, so that back ends can count within it in 32 bits.
  static constexpr std::uint64_t max_batch = std::uint64_t{1} << 30;

  virtual ~Simulator() = default;

  virtual Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) = 0;

  /// A GPU returns at once. Nothing else may be asked of it before the tally is waited for.
  virtual PendingTally start_tally(const Experiment& experiment, PathRange paths,
                                   const Bins& bins) {
    return [=, this, &bins] { return tally(experiment, paths, bins); };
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

  /// The paths that it works on at once; a smaller batch is no quicker.
  virtual std::uint64_t concurrent_paths() const = 0;

  /// Once this flag is raised, a call that may be long gives up and throws Interrupted.
  virtual void stop_on(const std::atomic<bool>* /*flag*/) {}
};

}  // namespace patina::detail
