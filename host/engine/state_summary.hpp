// The law of a state variable at one time, from its tally.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernels/core/state_tally.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// From a pilot's values for each time, of so many variables.
std::vector<StateScale> scales_for(std::vector<std::vector<double>> samples, std::size_t variables,
                                   Precision precision);

/// Fills in the paths, the mean, the sd and the quantiles. Returns false if values lay beyond the
/// bins, which leaves out the moments.
bool summarise(std::span<const StateBin> bins, const StateScale& scale,
               std::span<const double> probabilities, StateSummary& summary);

}  // namespace patina::detail
