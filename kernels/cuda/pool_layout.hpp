// How a warp's pool holds the paths of a program.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/core/program.hpp"

namespace patina::detail {

/// What a block may use on every architecture without opting in to more.
inline constexpr std::size_t max_shared_bytes = std::size_t{48} * 1024;

struct PoolLayout {
  explicit PoolLayout(const Program& program);

  std::vector<std::uint32_t> place_of_field;  ///< fields that no phase has together share one
  std::uint32_t leaving;  ///< the most values that a path leaves in its first places
  std::uint32_t places;
  std::uint32_t seats = 0;
  std::uint32_t warps = 0;  ///< in a block
  bool is_shared = true;    ///< or else it is in the device's global memory
  std::size_t bytes = 0;    ///< for each warp
};

}  // namespace patina::detail
