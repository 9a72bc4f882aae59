// Simulators that are made of others.
#pragma once

#include <memory>
#include <vector>

#include "kernels/core/simulator.hpp"

namespace patina::detail {

/// A tally is split among them by their sizes, and all start before any is waited for. All else is
/// the first one's work.
std::unique_ptr<Simulator> group_of(std::vector<std::unique_ptr<Simulator>> members);

/// Runs the first path of each range, and gives what all of them would.
std::unique_ptr<Simulator> with_identical_paths(std::unique_ptr<Simulator> simulator);

}  // namespace patina::detail
