// Patina's draws against cuRAND's own device interface, compiled for the host.
#include <gtest/gtest.h>

#include "tests/ptx/cuda_as_cpp.hpp"
// That comes first.
#include <curand_kernel.h>

#include "kernels/core/draw.hpp"

namespace patina::detail {
namespace {

TEST(Curand, APathIsASubsequenceAndTheSeedIsTheKey) {
  for (const std::uint64_t seed : {0ULL, 1ULL, 0xFEDC'BA98'7654'3210ULL}) {
    for (const std::uint64_t path : {0ULL, 1'000'003ULL, (1ULL << 32) + 5, ~0ULL}) {
      curandStatePhilox4_32_10_t state;
      curand_init(seed, path, 0, &state);
      for (std::uint32_t block = 0; block < 20; ++block) {
        for (const Draw<float> draw : draw_block<float>(seed, path, block).draw) {
          const auto word = static_cast<std::int32_t>(curand(&state));
          ASSERT_EQ(draw.offset, Draw<float>::from_word(word).offset);
        }
      }
    }
  }
}

}  // namespace
}  // namespace patina::detail
