#include "tests/ptx/launch.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <random>

#include "tests/ptx/warp.hpp"

namespace ptx {
namespace {

std::vector<unsigned> shuffled(unsigned count, std::mt19937_64& random) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, random);
  return order;
}

void run_block(Block& block, std::mt19937_64& random) {
  const unsigned count = (block.launch.threads() + warp_size - 1) / warp_size;
  std::deque<Warp> warps;
  for (unsigned index = 0; index < count; ++index) warps.emplace_back(block, index);
  for (;;) {
    for (const unsigned index : shuffled(count, random)) warps[index].run();
    if (std::ranges::count(warps, nullptr, &Warp::barrier) == count) return;
    const bool any_vote = std::ranges::any_of(warps, &Warp::votes_at_barrier);
    for (Warp& warp : warps) warp.pass_barrier(any_vote);
    block.shared.pass_block_barrier();
  }
}

}  // namespace

Counts run(const Kernel& kernel, const Launch& launch, GlobalMemory& memory) {
  std::mt19937_64 random(launch.seed);
  Counts counts;
  for (const unsigned index : shuffled(launch.grid[0] * launch.grid[1] * launch.grid[2], random)) {
    Block block{kernel,
                launch,
                memory,
                index,
                {kernel.shared_bytes + launch.dynamic_shared_bytes, launch.threads()},
                counts};
    run_block(block, random);
  }
  return counts;
}

}  // namespace ptx
