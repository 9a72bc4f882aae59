// The CPU back end.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "kernels/cpu/chunk.hpp"
#include "kernels/simulator.hpp"

namespace patina::detail {

struct InstructionSet {
  std::string_view name;
  ChunkKernel* simulate_chunk;
};

/// Those that this build has and this CPU runs, the fastest first. The last is the fallback.
std::vector<InstructionSet> instruction_sets();

std::unique_ptr<Simulator> make_cpu_simulator(AnyModel model, InstructionSet instructions,
                                              int threads);

}  // namespace patina::detail
