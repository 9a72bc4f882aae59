// Reductions, sorts and quantiles of arrays in device memory.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/core/tally.hpp"

namespace patina::detail {

Sums reduce_on_device(std::span<const Sums> sums);

/// Sorts `values`, and returns those that stand at `ranks`.
std::vector<double> select_ranks_on_device(std::span<double> values,
                                           const std::vector<std::uint32_t>& ranks);

}  // namespace patina::detail
