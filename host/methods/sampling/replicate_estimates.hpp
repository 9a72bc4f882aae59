// Estimates from paths that are not independent, with errors from independent replicates of them.
#pragma once

#include <span>

#include "host/engine/estimates.hpp"

namespace patina::detail::sampling {

inline constexpr std::uint64_t replicate_count = 32;

/// Throws InputError if the options leave too few paths for the replicates.
void check_replicated_paths(const SimulationOptions& options);

/// The values are those of all the paths together. Throws Interrupted unless two have paths.
Result estimates_of_replicates(std::span<const Tally> tallies, const Setup& setup,
                               const Runnable& model, const StudyData& study,
                               const SimulationOptions& options, bool is_partial);

/// Of those that a target error applies to.
double largest_relative_error(const Result& result, const Runnable& model, const Output& output);

std::string missed_target(std::uint64_t paths);

}  // namespace patina::detail::sampling
