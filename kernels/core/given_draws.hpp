// Draws that the host chooses, in place of the first ones of each path. They are how the methods
// other than plain Monte Carlo run on the back ends, in double precision alone.
#pragma once

#include <cstdint>

#include "kernels/core/draw.hpp"

namespace patina::detail {

/// A path's draws in the order of their addresses: those of block 0, then those of each later one.
struct DrawLayout {
  std::uint32_t at_start = 0;
  std::uint32_t per_block = 0;  ///< over all its pages
};

struct GivenDraws {
  /// Coordinate by coordinate, the offset of a `Draw` for each path. Null if none is given.
  const double* values = nullptr;
  std::uint64_t first_path = 0;
  std::uint32_t paths = 0;
  std::uint32_t dimension = 0;  ///< later draws are Philox's
  DrawLayout layout{};

  /// Replaces the draw at this place of the block, if it is given. An idle lane's path may be any.
  PATINA_HOST_DEVICE void replace(double& draw, std::uint64_t path, std::uint32_t block,
                                  std::uint32_t place) const {
    const std::uint64_t coordinate =
        block == 0 ? place : layout.at_start + std::uint64_t{block - 1} * layout.per_block + place;
    const auto row = static_cast<std::uint32_t>(path - first_path);
    if (place < (block == 0 ? layout.at_start : layout.per_block) && coordinate < dimension &&
        row < paths)
      draw = values[coordinate * paths + row];
  }

  template <std::floating_point Real>
  PATINA_HOST_DEVICE DrawBlock<Real> over(DrawBlock<Real> draws, std::uint64_t path,
                                          std::uint32_t block, std::uint32_t page = 0) const {
    if constexpr (!is_single<Real>) {
      if (values == nullptr) return draws;
      PATINA_UNROLL
      for (std::uint32_t i = 0; i < draws_per_block; ++i)
        replace(draws.draw[i].offset, path, block, page * draws_per_block + i);
    }
    return draws;
  }
};

}  // namespace patina::detail
