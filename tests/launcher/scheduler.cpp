#include "tests/launcher/scheduler.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "tests/launcher/fiber.hpp"

namespace patina::detail {
/// What the kernels declare as `extern __shared__`.
// NOLINTNEXTLINE(misc-use-internal-linkage)
alignas(16) std::uint64_t shared_memory[launcher::max_shared_bytes / sizeof(std::uint64_t)];
}  // namespace patina::detail

namespace launcher {
namespace {

struct Abandoned {};

struct Thread {
  Fiber fiber;
  Barrier waits_at = Barrier::none;
  std::uint64_t brought = 0;
};

class Block;
Block* running = nullptr;

class Block {
 public:
  Block(const Grid& grid, const std::function<void()>& kernel)
      : threads_(grid.threads), body_([this, &kernel] {
          try {
            if (!failed_) kernel();
          } catch (const Abandoned&) {
            return;  // the launch has failed already
          }
        }) {}
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  bool run(unsigned index) {
    place.block.x = index;
    for (Thread& thread : threads_) {
      thread.fiber.start(body_);
      thread.waits_at = Barrier::none;
    }
    while (!failed_ && std::ranges::any_of(threads_, is_running)) {
      for (const unsigned warp : shuffled(place.threads.x / warp_size)) run_warp(warp);
      failed_ = failed_ || !common_barrier(threads_);
    }
    for (place.thread.x = 0; place.thread.x < threads_.size(); ++place.thread.x) {
      if (is_running(threads_[place.thread.x])) threads_[place.thread.x].fiber.resume();
    }
    return !failed_;
  }

  const std::array<std::uint64_t, warp_size>& meet(Barrier barrier, std::uint64_t value) {
    Thread& thread = threads_[place.thread.x];
    thread.waits_at = barrier;
    thread.brought = value;
    thread.fiber.pause();
    if (failed_) throw Abandoned();
    thread.waits_at = Barrier::none;
    return exchanged_;
  }

  std::vector<unsigned> shuffled(unsigned count) {
    std::vector<unsigned> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::shuffle(order, random_);
    return order;
  }

 private:
  static bool is_running(const Thread& thread) { return thread.fiber.is_running(); }

  /// `none` if they have all ended, and empty if they differ.
  static std::optional<Barrier> common_barrier(std::span<const Thread> threads) {
    const Barrier first = threads.front().waits_at;
    const auto is_there = [&](const Thread& thread) { return thread.waits_at == first; };
    return std::ranges::all_of(threads, is_there) ? std::optional(first) : std::nullopt;
  }

  void run_warp(unsigned warp) {
    const auto lanes = std::span(threads_).subspan(std::size_t{warp} * warp_size, warp_size);
    while (!failed_) {
      for (const unsigned lane : shuffled(warp_size)) {
        place.thread.x = warp * warp_size + lane;
        lanes[lane].fiber.resume();
      }
      const auto barrier = common_barrier(lanes);
      if (barrier == Barrier::none || barrier == Barrier::block) return;
      failed_ = !barrier;
      std::ranges::transform(lanes, exchanged_.begin(), &Thread::brought);
    }
  }

  std::vector<Thread> threads_;
  std::function<void()> body_;
  std::array<std::uint64_t, warp_size> exchanged_{};
  std::minstd_rand random_;
  bool failed_ = false;
};

/// Junk where the launch asked for memory, and out of bounds beyond that.
void reset_shared_memory(std::size_t bytes) {
  char* const memory = reinterpret_cast<char*>(patina::detail::shared_memory);
  ASAN_UNPOISON_MEMORY_REGION(memory, max_shared_bytes);
  std::memset(memory, 0xCD, max_shared_bytes);
  ASAN_POISON_MEMORY_REGION(memory + bytes, max_shared_bytes - bytes);
}

}  // namespace

bool run_grid(const Grid& grid, const std::function<void()>& kernel) {
  Block block(grid, kernel);
  running = &block;
  place = {{grid.blocks}, {grid.threads}, {}, {}};
  const bool finished = std::ranges::all_of(block.shuffled(grid.blocks), [&](unsigned index) {
    reset_shared_memory(grid.shared_bytes);
    return block.run(index);
  });
  running = nullptr;
  return finished;
}

const std::array<std::uint64_t, warp_size>& meet(Barrier barrier, std::uint64_t value) {
  return running->meet(barrier, value);
}

}  // namespace launcher
