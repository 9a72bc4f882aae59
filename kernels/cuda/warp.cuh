// Operations in which all 32 lanes of a warp take part. Blocks are one-dimensional, of whole warps.
#pragma once

#include <type_traits>

#include "kernels/core/lane.hpp"

namespace patina::detail::warp {

inline constexpr unsigned size = 32;
inline constexpr unsigned all_lanes = 0xFFFFFFFF;

__device__ inline unsigned lane() { return threadIdx.x % size; }
__device__ inline unsigned index_in_block() { return threadIdx.x / size; }
__device__ inline unsigned index_in_grid() {
  return (blockIdx.x * blockDim.x + threadIdx.x) / size;
}
__device__ inline unsigned count_in_grid() { return gridDim.x * blockDim.x / size; }

__device__ inline unsigned earlier_lanes() {
  unsigned lanes = 0;  // NOLINT(misc-const-correctness): the instruction sets it
  asm("mov.u32 %0, %%lanemask_lt;" : "=r"(lanes));
  return lanes;
}

/// The lanes that vote for something.
class Vote {
 public:
  __device__ explicit Vote(bool mine) : lanes_(__ballot_sync(all_lanes, mine ? 1 : 0)) {}

  __device__ unsigned count() const { return static_cast<unsigned>(__popc(lanes_)); }

  /// How many of them come before this lane.
  __device__ unsigned rank() const {
    return static_cast<unsigned>(__popc(lanes_ & earlier_lanes()));
  }

 private:
  unsigned lanes_;
};

/// The value that the lane `source % 32` holds.
template <class T>
__device__ T shuffle(const T& value, unsigned source) {
  // Words narrower than the fields would pass through local memory.
  using Word = std::conditional_t<alignof(T) >= 8, unsigned long long, unsigned>;
  struct Words {
    Word word[sizeof(T) / sizeof(Word)];  // NOLINT(bugprone-sizeof-expression): T may be a Word
  };
  auto words = bit_cast<Words>(value);
  PATINA_UNROLL
  for (Word& word : words.word) {
    word = __shfl_sync(all_lanes, word, static_cast<int>(source % size));
  }
  return bit_cast<T>(words);
}

template <class T>
__device__ T sum(T value) {
  for (unsigned distance = size / 2; distance > 0; distance /= 2) {
    value = value + shuffle(value, lane() ^ distance);
  }
  return value;
}

}  // namespace patina::detail::warp
