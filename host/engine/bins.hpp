// Lays out the tallies of a study.
#pragma once

#include "host/engine/pilot.hpp"
#include "kernels/host_tally.hpp"

namespace patina::detail {

/// Up to 4,096 bins of nearly equal ratio around the pilot's range, cut again at the output times.
Bins make_bins(const Pilot& pilot, const Output& output);

/// The time at which paths are censored: the study's horizon, unless the fixed-point sums could
/// not hold it. They hold 4,096 times the longest life in the pilot, or more.
double effective_horizon(const Bins& bins, const Output& output);

}  // namespace patina::detail
