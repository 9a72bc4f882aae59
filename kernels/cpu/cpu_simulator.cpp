#include "kernels/cpu/cpu_simulator.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <exception>
#include <utility>

#include "kernels/cpu/cpu_population.hpp"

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

/// An exception cannot leave an OpenMP region, so it is kept and thrown again.
struct GuardedChunks {
  const ChunkSimulation& simulation;
  const std::atomic<bool>* stop;
  std::exception_ptr failure{};

  std::uint64_t simulate(const Experiment& experiment, PathRange paths, Destination destination) {
    destination.stop = stop;
    try {
      return simulation(experiment, paths, destination);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
      return 0;
    }
  }

  void rethrow() const {
    if (failure) std::rethrow_exception(failure);
  }
};

/// Several threads may call it at once.
class CpuSimulator final : public Simulator {
 public:
  CpuSimulator(ChunkSimulation simulation, int threads, ChunkSizes sizes, PopulationMaker populate)
      : simulation_(std::move(simulation)),
        populate_(std::move(populate)),
        threads_(threads),
        sizes_(sizes) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    const Chunks chunks(paths, sizes_, threads_);
    Tally total(bins);
    GuardedChunks guard{simulation_, stop_};
#pragma omp parallel num_threads(threads_) if (chunks.size() > 1)
    {
      Tally own(bins);
#pragma omp for schedule(dynamic) nowait
      for (std::uint64_t i = 0; i < chunks.size(); ++i) {
        own.sums.stays += guard.simulate(experiment, chunks[i], {nullptr, &own, bins.view()});
      }
#pragma omp critical
      total += own;
    }
    guard.rethrow();
    return total;
  }

  PendingTallies start_tallies(std::vector<Piece> pieces) override {
    return [this, pieces = std::move(pieces)] { return tallies_of(pieces); };
  }

  std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                           std::span<double> times) override {
    const Chunks chunks({first, times.size()}, sizes_, threads_);
    std::uint64_t stays = 0;
    GuardedChunks guard{simulation_, stop_};
#pragma omp parallel for num_threads(threads_) schedule(dynamic) reduction(+ : stays) \
    if (chunks.size() > 1)
    for (std::uint64_t i = 0; i < chunks.size(); ++i) {
      stays += guard.simulate(experiment, chunks[i], {&times[chunks[i].first - first]});
    }
    guard.rethrow();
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

  std::unique_ptr<Population> populate() override { return populate_ ? populate_(stop_) : nullptr; }

  std::uint64_t concurrent_paths() const override {
    return max_chunk * static_cast<std::uint64_t>(threads_);
  }

  void stop_on(const std::atomic<bool>* flag) override { stop_ = flag; }

 private:
  /// A thread takes a whole piece, or a part of one that is large beside the others.
  std::vector<Tally> tallies_of(const std::vector<Piece>& pieces) {
    std::uint64_t all = 0;
    for (const Piece& piece : pieces) all += piece.paths.count;
    const std::uint64_t most =
        std::max(all / (8 * static_cast<std::uint64_t>(threads_)), sizes_.smallest);
    std::vector<std::pair<std::size_t, PathRange>> parts;
    std::vector<Tally> tallies;
    tallies.reserve(pieces.size());
    for (const Piece& piece : pieces) {
      const std::uint64_t count = (piece.paths.count + most - 1) / most;
      for (std::uint64_t i = 0; i < count; ++i)
        parts.emplace_back(tallies.size(), share_of_paths(piece.paths, i, 1, count));
      tallies.emplace_back(*piece.bins);
    }
    GuardedChunks guard{simulation_, stop_};
#pragma omp parallel for num_threads(threads_) schedule(dynamic) if (parts.size() > 1)
    for (std::size_t part = 0; part < parts.size(); ++part) {  // NOLINT(modernize-loop-convert)
      const Piece& piece = pieces[parts[part].first];
      const PathRange paths = parts[part].second;
      const Chunks chunks(paths, {sizes_.largest, sizes_.largest}, 1);
      Tally own(*piece.bins);
      for (std::uint64_t i = 0; i < chunks.size(); ++i)
        own.sums.stays +=
            guard.simulate(piece.experiment, chunks[i], {nullptr, &own, piece.bins->view()});
#pragma omp critical
      tallies[parts[part].first] += own;
    }
    guard.rethrow();
    return tallies;
  }

  ChunkSimulation simulation_;
  PopulationMaker populate_;
  int threads_;
  ChunkSizes sizes_;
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
      sets.push_back(
          {"avx512", avx512::simulate_chunk, &avx512::formula_kernels, avx512::take_leg});
    }
#endif
    sets.push_back({"avx2", avx2::simulate_chunk, &avx2::formula_kernels, avx2::take_leg});
  }
#elif defined(__aarch64__)
  sets.push_back({"neon", neon::simulate_chunk, &neon::formula_kernels, neon::take_leg});
#endif
  sets.push_back({"scalar", scalar::simulate_chunk, &scalar::formula_kernels, scalar::take_leg});
  return sets;
}

std::unique_ptr<Simulator> make_cpu_simulator(AnyModel model, InstructionSet instructions,
                                              int threads) {
  const auto shared = std::make_shared<const AnyModel>(std::move(model));
  return make_cpu_simulator(
      [instructions, shared](const Experiment& experiment, PathRange paths,
                             const Destination& destination) {
        return instructions.simulate_chunk(
            experiment.model != nullptr ? experiment.model->tabled : *shared, experiment, paths,
            destination);
      },
      threads, {},
      [instructions, shared](const std::atomic<bool>* stop) {
        return built_in_population(*shared, instructions.take_leg, *instructions.formula_kernels,
                                   stop);
      });
}

std::unique_ptr<Simulator> make_cpu_simulator(ChunkSimulation simulation, int threads,
                                              ChunkSizes sizes, PopulationMaker populate) {
  return std::make_unique<CpuSimulator>(std::move(simulation), threads, sizes, std::move(populate));
}

}  // namespace patina::detail
