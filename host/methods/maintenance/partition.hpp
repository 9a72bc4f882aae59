// Cuts the observed states into cells.
#pragma once

#include <cstddef>

#include "host/study/cell_tree.hpp"
#include "host/study/degradation.hpp"

namespace patina::detail {

/// More modes than this share the points of this many.
inline constexpr std::size_t most_full_grids = 4;

/// With a grid of at most `points` cells for each mode in the sample. The age is a coordinate only
/// if the model `uses_time`, or the horizon ends a notable share of the lives.
CellTree partition_states(const StayLog& sample, std::size_t points, bool uses_time);

}  // namespace patina::detail
