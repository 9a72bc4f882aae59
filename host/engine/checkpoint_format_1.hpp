// What it takes to resume a checkpoint of format 1.
#pragma once

#include <vector>

#include "host/base/files/sealed_file.hpp"
#include "host/study/study.hpp"
#include "kernels/core/host_tally.hpp"

namespace patina::detail::format_1 {

std::vector<StateScale> read_state_scales(SealedReader& reader);

/// Its state tallies had the near bins alone, of which the last took all far values too.
std::vector<StateBin> widened(const std::vector<StateBin>& states);

/// It did not list the output times. Each is an edge of the bins, and a default one is round.
std::vector<std::vector<double>> possible_times(const Bins& bins, const Output& output);

}  // namespace patina::detail::format_1
