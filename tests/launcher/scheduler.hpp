// Runs a CUDA grid on the host, with a fiber for each thread.
//
// Blocks run one after another. A warp runs until it meets __syncthreads, and a lane until it meets
// any barrier, all in shuffled order, so that code with a barrier missing sees stale memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace launcher {

inline constexpr unsigned warp_size = 32;
inline constexpr std::size_t max_shared_bytes = std::size_t{48} * 1024;

struct Grid {
  unsigned blocks = 0;
  unsigned threads = 0;  ///< in a block
  std::size_t shared_bytes = 0;
};

/// Where the running thread is. Grids have one dimension.
struct Place {
  struct Index {
    unsigned x = 0;
  };
  Index blocks, threads, block, thread;
};

/// Returns false if threads wait for others that never come, or come to another kind of barrier.
bool run_grid(const Grid& grid, const std::function<void()>& kernel);

inline Place place;

enum class Barrier { none, block, warp, ballot, shuffle };

/// Waits for the whole block, or else for the whole warp; returns what each lane brought.
const std::array<std::uint64_t, warp_size>& meet(Barrier barrier, std::uint64_t value = 0);

}  // namespace launcher
