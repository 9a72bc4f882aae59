// The CPU back end.
#pragma once

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "kernels/core/simulator.hpp"
#include "kernels/cpu/chunk.hpp"
#include "kernels/cpu/lane_kernels.hpp"

namespace patina::detail {

struct InstructionSet {
  std::string_view name;
  ChunkKernel* simulate_chunk;
  const FormulaKernels* formula_kernels;
  LegKernel* take_leg;
};

/// Those that this build has and this CPU runs, the fastest first. The last is the fallback.
std::vector<InstructionSet> instruction_sets();

std::unique_ptr<Simulator> make_cpu_simulator(AnyModel model, InstructionSet instructions,
                                              int threads);

std::unique_ptr<Simulator> make_cpu_simulator(const Program& program, InstructionSet instructions,
                                              int threads);

/// Those that the program takes on these paths, which are the same on every back end.
std::uint64_t count_operations(const Program& program, const Experiment& experiment,
                               PathRange paths, const std::atomic<bool>* stop);

/// In paths, and powers of two.
struct ChunkSizes {
  std::uint64_t smallest = max_chunk, largest = max_chunk;
};

/// A `ChunkKernel` with its model. Threads call it at once, and what it throws is passed on.
using ChunkSimulation =
    std::function<std::uint64_t(const Experiment&, PathRange, const Destination&)>;

using PopulationMaker = std::function<std::unique_ptr<Population>(const std::atomic<bool>* stop)>;

std::unique_ptr<Simulator> make_cpu_simulator(ChunkSimulation simulation, int threads,
                                              ChunkSizes sizes = {}, PopulationMaker populate = {});

}  // namespace patina::detail
