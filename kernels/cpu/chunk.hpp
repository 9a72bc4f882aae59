// The unit of work on the CPU: a chunk of paths, simulated by one thread.
#pragma once

#include <atomic>
#include <cstdint>

#include "kernels/core/formula/operations.hpp"
#include "kernels/core/host_tally.hpp"
#include "kernels/core/leg.hpp"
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

/// Some members of a population of a built-in model, in its precision.
struct LegTile {
  static constexpr std::size_t rows = 1536, widest_pack = 48;

  const void* before;  ///< columns of so many rows: the fields of the state, and then the draws
  void* after;
  std::size_t spacing, count;
  std::uint32_t stage;
  bool is_birth;
};

/// Takes them through one stay, or starts them.
using LegKernel = void(const AnyModel& model, const Experiment& experiment, const LegTile& tile,
                       const Destination& destination);

// simd_chunk.cpp is compiled once for each of these instruction sets.
namespace avx512 {
ChunkKernel simulate_chunk;
LegKernel take_leg;
}  // namespace avx512
namespace avx2 {
ChunkKernel simulate_chunk;
LegKernel take_leg;
}  // namespace avx2
namespace neon {
ChunkKernel simulate_chunk;
LegKernel take_leg;
}  // namespace neon
namespace scalar {
ChunkKernel simulate_chunk;
LegKernel take_leg;
}  // namespace scalar

}  // namespace patina::detail
