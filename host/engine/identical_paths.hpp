// A model with nothing random in it has one path.
#pragma once

#include <memory>

#include "kernels/core/simulator.hpp"

namespace patina::detail {

/// Runs the first path of each range, and gives what all of them would.
std::unique_ptr<Simulator> with_identical_paths(std::unique_ptr<Simulator> simulator);

}  // namespace patina::detail
