// The unit of work on the CPU: a chunk of paths, simulated by one thread.
#pragma once

#include <atomic>
#include <cstdint>

#include "kernels/core/host_tally.hpp"
#include "kernels/models/all.hpp"

namespace patina::detail {

/// Large enough to keep the last packs full, and small enough for the second-level cache.
inline constexpr std::uint64_t max_chunk = 4096;

/// Where exit times go: to an array in the order of the paths, or else into a tally.
struct Destination {
  double* exit_times = nullptr;
  Tally* tally = nullptr;
  BinView bins{};
  const std::atomic<bool>* stop = nullptr;
};

/// Simulates at most `max_chunk` paths, and returns their total of stays. The indices of the paths
/// have their high 32 bits in common.
using ChunkKernel = std::uint64_t(const AnyModel& model, const Experiment& experiment,
                                  PathRange paths, const Destination& destination);

// simd_chunk.cpp is compiled once for each of these instruction sets.
namespace avx512 {
ChunkKernel simulate_chunk;
}
namespace avx2 {
ChunkKernel simulate_chunk;
}
namespace neon {
ChunkKernel simulate_chunk;
}
namespace scalar {
ChunkKernel simulate_chunk;
}

}  // namespace patina::detail
