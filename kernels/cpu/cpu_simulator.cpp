#include "kernels/cpu/cpu_simulator.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <exception>
#include <utility>

namespace patina::detail {
namespace {

/// A range cut at the multiples of a power of two, so that no chunk straddles a multiple of 2^32.
class Chunks {
 public:
  /// Chunks are larger than the smallest only if each thread still gets several.
  Chunks(PathRange paths, ChunkSizes sizes, int threads)
      : paths_(paths),
        width_(std::clamp(
            std::bit_floor(paths.count / static_cast<std::uint64_t>(threads > 1 ? 8 * threads : 1)),
            sizes.smallest, sizes.largest)),
        skipped_(paths.first % width_) {}

  std::uint64_t size() const {
    return paths_.count == 0 ? 0 : (skipped_ + paths_.count - 1) / width_ + 1;
  }

  PathRange operator[](std::uint64_t index) const {
    const std::uint64_t begin = index == 0 ? 0 : index * width_ - skipped_;
    const std::uint64_t end = std::min(paths_.count, (index + 1) * width_ - skipped_);
    return {paths_.first + begin, end - begin};
  }

 private:
  PathRange paths_;
  std::uint64_t width_;
  std::uint64_t skipped_;
};

class CpuSimulator final : public Simulator {
 public:
  CpuSimulator(ChunkSimulation simulation, int threads, ChunkSizes sizes)
      : simulation_(std::move(simulation)), threads_(threads), sizes_(sizes) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    const Chunks chunks(paths, sizes_, threads_);
    Tally total(bins);
#pragma omp parallel num_threads(threads_) if (chunks.size() > 1)
    {
      Tally own(bins);
#pragma omp for schedule(dynamic) nowait
      for (std::uint64_t i = 0; i < chunks.size(); ++i) {
        own.sums.stays += simulate(experiment, chunks[i], {nullptr, &own, bins.view()});
      }
#pragma omp critical
      total += own;
    }
    rethrow_failure();
    return total;
  }

  std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                           std::span<double> times) override {
    const Chunks chunks({first, times.size()}, sizes_, threads_);
    std::uint64_t stays = 0;
#pragma omp parallel for num_threads(threads_) schedule(dynamic) reduction(+ : stays) \
    if (chunks.size() > 1)
    for (std::uint64_t i = 0; i < chunks.size(); ++i) {
      stays += simulate(experiment, chunks[i], {&times[chunks[i].first - first]});
    }
    rethrow_failure();
    return stays;
  }

  OrderStatistics order_statistics(const Experiment& experiment, PathRange paths,
                                   const std::vector<std::uint32_t>& ranks) override {
    assert(std::ranges::all_of(ranks, [&](std::uint32_t rank) { return rank < paths.count; }));
    std::vector<double> times(paths.count);
    OrderStatistics result{{}, exit_times(experiment, paths.first, times)};
    std::ranges::sort(times);
    for (const std::uint32_t rank : ranks) result.times.push_back(times[rank]);
    return result;
  }

  std::uint64_t concurrent_paths() const override {
    return max_chunk * static_cast<std::uint64_t>(threads_);
  }

  void stop_on(const std::atomic<bool>* flag) override { stop_ = flag; }

 private:
  /// An exception cannot leave an OpenMP region, so it is kept and thrown again.
  std::uint64_t simulate(const Experiment& experiment, PathRange paths, Destination destination) {
    destination.stop = stop_;
    try {
      return simulation_(experiment, paths, destination);
    } catch (...) {
#pragma omp critical
      failure_ = std::current_exception();
      return 0;
    }
  }

  void rethrow_failure() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  ChunkSimulation simulation_;
  int threads_;
  ChunkSizes sizes_;
  std::exception_ptr failure_;
  const std::atomic<bool>* stop_ = nullptr;
};

}  // namespace

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi2")) {
#ifndef PATINA_WITHOUT_AVX512
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")) {
      sets.push_back({"avx512", avx512::simulate_chunk, &avx512::formula_kernels});
    }
#endif
    sets.push_back({"avx2", avx2::simulate_chunk, &avx2::formula_kernels});
  }
#elif defined(__aarch64__)
  sets.push_back({"neon", neon::simulate_chunk, &neon::formula_kernels});
#endif
  sets.push_back({"scalar", scalar::simulate_chunk, &scalar::formula_kernels});
  return sets;
}

std::unique_ptr<Simulator> make_cpu_simulator(AnyModel model, InstructionSet instructions,
                                              int threads) {
  return make_cpu_simulator(std::bind_front(instructions.simulate_chunk, std::move(model)),
                            threads);
}

std::unique_ptr<Simulator> make_cpu_simulator(ChunkSimulation simulation, int threads,
                                              ChunkSizes sizes) {
  return std::make_unique<CpuSimulator>(std::move(simulation), threads, sizes);
}

}  // namespace patina::detail
