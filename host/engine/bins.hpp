// Lays out the tallies of a study.
#pragma once

#include <algorithm>
#include <span>

#include "host/engine/pilot.hpp"
#include "kernels/core/host_tally.hpp"

namespace patina::detail {

/// Up to 4,096 bins of nearly equal ratio around the pilot's range, cut again at the output times
/// and on both sides of each date.
Bins make_bins(const Pilot& pilot, const Output& output, std::span<const double> dates = {});

/// The time at which paths are censored: the study's horizon, unless the fixed-point sums could
/// not hold it. They hold 4,096 times the longest life in the pilot, or more.
inline double effective_horizon(const Bins& bins, const Output& output) {
  constexpr double max_ticks = 0x1p44;  // so that the 128-bit sum of squares holds 1e14 paths
  return std::min(horizon_of(output), max_ticks / bins.grid.ticks_per_time);
}

}  // namespace patina::detail
