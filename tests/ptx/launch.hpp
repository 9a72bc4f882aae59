// Runs a kernel on a grid.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tests/ptx/kernel.hpp"
#include "tests/ptx/memory.hpp"

namespace ptx {

struct Launch {
  std::array<unsigned, 3> grid{1, 1, 1}, block{1, 1, 1};
  std::size_t dynamic_shared_bytes = 0;
  std::vector<std::byte> parameters{};
  int device = 0;
  std::uint64_t seed = 1;  ///< of the order of blocks and warps

  unsigned threads() const { return block[0] * block[1] * block[2]; }
};

/// PTX instructions: as warps issue them, and summed over the lanes that take part.
struct Counts {
  std::uint64_t issued = 0, by_lanes = 0;

  double share_of_lanes() const {
    return static_cast<double>(by_lanes) / static_cast<double>(issued) / warp_size;
  }
};

/// Blocks run one after another, and warps from barrier to barrier, each in a shuffled order.
/// Throws Fault, with the instruction and the thread.
Counts run(const Kernel& kernel, const Launch& launch, GlobalMemory& memory);

}  // namespace ptx
