// A small run with a seed of its own, which finds the scale of a study's exit times.
#pragma once

#include <cstdint>
#include <vector>

#include "host/engine/runnable.hpp"

namespace patina::detail {

inline constexpr std::uint64_t pilot_seed = 0x9170'7000'0000'0001;

struct Pilot {
  std::uint64_t paths = 0;
  double stays_per_path = 0;
  double earliest = 0;  ///< these and the quantiles are infinite if censored
  double latest = 0;
  std::vector<double> quantiles;  ///< nine, from 1% to 99%
};

/// Throws InputError if paths do not end.
Pilot run_pilot(Simulator& simulator, const StudyData& study,
                const std::string& limits = Runnable().limits);

Pilot run_pilot_on_cpu(const StudyData& study);

/// Round times across the range of the exit time, for a study that names none.
std::vector<double> default_times(const StudyData& study);

}  // namespace patina::detail
