// A small run with a seed of its own, which finds the scale of the exit times and so their bins.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "host/engine/runnable.hpp"
#include "kernels/core/host_tally.hpp"

namespace patina::detail {

inline constexpr std::uint64_t pilot_seed = 0x9170'7000'0000'0001;

struct Pilot {
  std::uint64_t paths = 0;
  double stays_per_path = 0;
  double earliest = 0;  ///< these and the quantiles are infinite if censored
  double latest = 0;
  std::vector<double> quantiles;  ///< nine, from 1% to 99%
};

/// What a pilot may spend. Work is counted in stays of a built-in model.
struct PilotBudget {
  double work_per_path = 0;              ///< 0 if it is just the stays
  std::uint64_t run_paths = UINT64_MAX;  ///< of the run itself; a costly pilot takes no more
};

/// Of a path of the model; 0 if it is just the stays. Throws Interrupted.
double work_per_path(const Runnable& model, double horizon, const Control& control);

/// Throws InputError if paths do not end.
Pilot run_pilot(Simulator& simulator, const StudyData& study,
                const std::string& limits = Runnable().limits, const PilotBudget& budget = {});

/// A model from formulas runs in double precision.
Pilot run_pilot_on_cpu(const StudyData& study);

/// Round times across the range of the exit time, for a study that names none.
std::vector<double> default_times(const StudyData& study);

/// Up to so many bins of nearly equal ratio around the pilot's range, cut again at the output times
/// and on both sides of each date.
Bins make_bins(const Pilot& pilot, const Output& output, std::span<const double> dates = {},
               std::int64_t max_cells = 4096);

/// The time at which paths are censored: the study's horizon, unless the fixed-point sums could
/// not hold it. They hold 4,096 times the longest life in the pilot, or more.
inline double effective_horizon(const Bins& bins, const Output& output) {
  constexpr double max_ticks = 0x1p44;  // so that the 128-bit sum of squares holds 1e14 paths
  return std::min(horizon_of(output), max_ticks / bins.grid.ticks_per_time);
}

}  // namespace patina::detail
