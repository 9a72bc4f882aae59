// How many paths a simulation takes.
#pragma once

#include <cstdint>
#include <string>

#include "host/engine/runnable.hpp"
#include "host/engine/sample.hpp"

namespace patina::detail {

/// With a target error and no limit on paths.
inline constexpr std::uint64_t default_limit = 100'000'000'000;

/// The model's own number, or fewer if each takes much work.
std::uint64_t default_paths_of(const Runnable& model, double work_per_path);

/// A run to a target error looks at its error after each round. Rounds are sized from the tallies
/// alone, so it stops at the same path on any hardware.
struct Round {
  std::uint64_t paths = 0;  ///< in all, by its end; 0 if the run is over
  double expected = 0;      ///< by the end of the last round
  std::string shortfall{};  ///< a warning, if the run is over and has not met its target
};

std::uint64_t first_round(const Runnable& model, std::uint64_t limit);

/// After so many paths, of at most `limit`.
Round next_round(const Sample& sample, std::uint64_t paths, std::uint64_t limit,
                 const Runnable& model, const StudyData& study, const SimulationOptions& options);

}  // namespace patina::detail
