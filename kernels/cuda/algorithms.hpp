// Sorts and quantiles of arrays in device memory.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace patina::detail {

/// Waits for it.
void sort_on_device(std::span<double> values);

/// Sorts `values`, and returns those that stand at `ranks`.
std::vector<double> select_ranks_on_device(std::span<double> values,
                                           const std::vector<std::uint32_t>& ranks);

}  // namespace patina::detail
