// The launcher itself: it must run sound kernels rightly, and show up unsound ones.
#include <gtest/gtest.h>

#include <vector>

#include "tests/launcher/prelude.hpp"

namespace patina::detail {

extern __shared__ std::uint64_t shared_memory[];

namespace {

using launcher::run_grid;

/// Each thread reads the slot that `distance` further on writes; returns how many read it wrongly.
unsigned stale_reads(unsigned distance, void (*barrier)()) {
  unsigned stale = 0;
  EXPECT_TRUE(run_grid({2, 128, 128 * sizeof(std::uint64_t)}, [&] {
    shared_memory[threadIdx.x] = threadIdx.x;
    barrier();
    if (shared_memory[threadIdx.x ^ distance] != (threadIdx.x ^ distance)) atomicAdd(&stale, 1U);
  }));
  return stale;
}

TEST(Launcher, RunsEveryThreadOnce) {
  std::vector<int> runs(480);
  ASSERT_TRUE(run_grid({5, 96, 0}, [&] { ++runs.at(blockIdx.x * blockDim.x + threadIdx.x); }));
  EXPECT_EQ(runs, std::vector<int>(480, 1));
}

TEST(Launcher, ExchangesWithinEachWarp) {
  ASSERT_TRUE(run_grid({1, 64, 0}, [] {
    EXPECT_EQ(__shfl_sync(~0U, threadIdx.x, 5), threadIdx.x / 32 * 32 + 5);
    EXPECT_EQ(__ballot_sync(~0U, threadIdx.x < 35 ? 1 : 0), threadIdx.x < 32 ? ~0U : 7U);
  }));
}

TEST(Launcher, ShowsAMissingBarrier) {
  EXPECT_EQ(stale_reads(1, __syncwarp), 0);
  EXPECT_GT(stale_reads(1, [] {}), 0);
  EXPECT_EQ(stale_reads(32, __syncthreads), 0);
  EXPECT_GT(stale_reads(32, __syncwarp), 0);
}

TEST(Launcher, FailsWhenThreadsDoNotMeet) {
  EXPECT_FALSE(run_grid({1, 64, 0}, [] {
    if (threadIdx.x != 7) __syncwarp();
  }));
  EXPECT_FALSE(run_grid({1, 64, 0}, [] {
    if (threadIdx.x < 32) __syncthreads();
  }));
}

}  // namespace
}  // namespace patina::detail
