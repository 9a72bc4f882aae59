// The interface between the engine and a back end.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/host_tally.hpp"

namespace patina::detail {

/// One model on one back end. The paths of a range are the same on all of them.
class Simulator {
 public:
  /// The most paths in one call, so that back ends can count within it in 32 bits.
  static constexpr std::uint64_t max_batch = std::uint64_t{1} << 30;

  Simulator() = default;
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  virtual ~Simulator() = default;

  virtual Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) = 0;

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
};

}  // namespace patina::detail
