// What a kernel is given: a model, and the paths to follow.
#pragma once

#include <curand_kernel.h>

#include <cstdint>

#include "kernels/core/path.hpp"
#include "kernels/cuda/warp.cuh"

namespace patina::detail {

inline constexpr unsigned threads_per_block = 256;

struct alignas(16) SharedWords {
  std::uint64_t word[2];
};

/// The room of each warp, and then whatever the sink asks for.
extern __shared__ SharedWords shared_memory[];

/// cuRAND's Philox at an explicit counter, which saves carrying its 64-byte state. The host works
/// out the keys of its rounds.
class CurandPhilox {
 public:
  PATINA_HOST_DEVICE explicit CurandPhilox(std::uint64_t seed) {
    for (std::uint32_t i = 0; i < Philox::rounds; ++i) {
      keys_[i][0] = static_cast<std::uint32_t>(seed) + i * Philox::key_step_0;
      keys_[i][1] = static_cast<std::uint32_t>(seed >> 32) + i * Philox::key_step_1;
    }
  }

  static PATINA_HOST_DEVICE PhiloxWords generate(PhiloxWords c, const CurandPhilox& keyed) {
    PATINA_UNROLL
    for (const auto& key : keyed.keys_) {
#if defined(__CUDACC_RTC__) || (defined(__CUDACC__) && !defined(__CUDA_ARCH__))
      // NVRTC is given no header of the Toolkit, and nvcc's host pass never calls this.
      c = Philox::round(c, key[0], key[1]);
#else
      const uint4 next = _philox4x32round(uint4{c.word[0], c.word[1], c.word[2], c.word[3]},
                                          uint2{key[0], key[1]});
      c = {{next.x, next.y, next.z, next.w}};
#endif
    }
    return c;
  }

 private:
  alignas(16) std::uint32_t keys_[Philox::rounds][2]{};
};

/// Within a batch, a path is known by its offset from the first.
template <class Real>
struct BatchPaths {
  std::uint64_t first_path;
  std::uint32_t paths;
  Real horizon;
  GivenDraws given;
};

/// A kernel takes its three parts one by one, since nvcc reads a parameter of over 128 bytes anew
/// wherever it is used.
template <class Model>
struct Batch : BatchPaths<typename Model::Scalar> {
  using Real = typename Model::Scalar;

  Model model;
  CurandPhilox generator;

  __device__ DrawBlock<Real> draws(std::uint32_t offset, std::uint32_t block,
                                   std::uint32_t page = 0) const {
    const std::uint64_t path = this->first_path + offset;
    return this->given.over(draw_block<Real, CurandPhilox>(generator, path, block, page), path,
                            block, page);
  }
};

/// Moves the sums of all lanes to that of their warp.
template <class Sum>
__device__ __forceinline__ void pass_on(Sum& own, Sum& total) {
  const Sum all = warp::sum(own);
  if (warp::lane() == 0) total = total + all;
  own = {};
}

/// The offsets of the paths that one warp follows.
struct WarpShare {
  std::uint32_t begin, end;
};

}  // namespace patina::detail
