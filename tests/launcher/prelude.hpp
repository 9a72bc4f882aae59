// What nvcc gives a kernel, for a host compiler. It is included ahead of the unchanged CUDA
// sources.
#pragma once

#include <cuda_runtime.h>

#include <bit>
#include <cstdlib>
#include <utility>

#include "tests/launcher/machine.hpp"
#include "tests/launcher/scheduler.hpp"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): these are CUDA's names
#define QUALIFIERS static inline  // makes cuRAND's device functions host functions
#define __launch_bounds__(...)
#define PATINA_NOTE_LANE(busy) \
  (++launcher::machine.lane_steps, launcher::machine.busy_lane_steps += (busy))
#define cudaLaunchKernelEx launch_on_host

// The launch code has members of the same names, so these cannot be macros.
namespace patina::detail {
inline const auto& threadIdx = launcher::place.thread;
inline const auto& blockIdx = launcher::place.block;
inline const auto& blockDim = launcher::place.threads;
inline const auto& gridDim = launcher::place.blocks;
}  // namespace patina::detail

inline void __syncthreads() { launcher::meet(launcher::Barrier::block); }
inline void __syncwarp() { launcher::meet(launcher::Barrier::warp); }
inline int __popc(unsigned bits) { return std::popcount(bits); }

inline unsigned __ballot_sync(unsigned mask, int vote) {
  if (mask != ~0U) std::abort();  // only whole warps are modelled
  const auto& votes = launcher::meet(launcher::Barrier::ballot, vote != 0 ? 1 : 0);
  unsigned ballot = 0;
  for (unsigned lane = 0; lane < votes.size(); ++lane)
    ballot |= static_cast<unsigned>(votes[lane]) << lane;
  return ballot;
}

template <class Word>
Word __shfl_sync(unsigned mask, Word word, int lane) {
  if (mask != ~0U) std::abort();
  return static_cast<Word>(
      launcher::meet(launcher::Barrier::shuffle, word).at(static_cast<unsigned>(lane)));
}

/// Fibers give way only at barriers, so a plain addition is atomic.
template <class Count>
Count atomicAdd(Count* address, Count amount) {
  return std::exchange(*address, *address + amount);
}

inline unsigned atomicMax(unsigned* address, unsigned value) {
  return std::exchange(*address, *address > value ? *address : value);
}

template <class... Parameters, class... Arguments>
cudaError_t launch_on_host(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                           const Arguments&... arguments) {
  return launcher::launch(*config, [&] { kernel(arguments...); });
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
