// Simulates chunks of paths with the interpreter.
#include <memory>

#include "kernels/cpu/cpu_simulator.hpp"
#include "kernels/cpu/interpreter_pool.hpp"

namespace patina::detail {
namespace {

/// The queues run low towards the end of each.
constexpr std::uint64_t largest_chunk = 1 << 16;

template <class T>
std::uint64_t take_ends(const Departures<T> rows, T horizon, const LaneKernels<T>& kernels,
                        const Destination& destination) {
  const Ends<T> ends{rows.column(end_time),
                     rows.column(end_stays),
                     rows.column(end_cause),
                     rows.column(end_payoff),
                     rows.size,
                     horizon};
  if (destination.tally != nullptr)
    return kernels.tally(ends, destination.bins, *destination.tally);
  std::uint64_t stays = 0;
  for (std::size_t row = 0; row < rows.size; ++row) {
    stays += static_cast<std::uint32_t>(ends.stays[row]);
    destination.exit_times[rows.path(row)] = ends.exit_time(row);
  }
  return stays;
}

template <class T>
void take_states(const Departures<T>& rows, const Destination& destination) {
  if (destination.tally == nullptr || destination.tally->states.empty()) return;
  for (std::size_t row = 0; row < rows.size; ++row) {
    for (std::size_t value = 1; value < rows.values; ++value) {
      const std::size_t slot = static_cast<std::size_t>(rows(row, 0)) + value - 1;
      StateBin single{};
      const std::uint32_t bin = destination.bins.state_scales[slot].place(rows(row, value), single);
      merge(destination.tally->states[slot * StateScale::bins + bin], single);
    }
  }
}

template <class T>
ChunkSimulation interpreted(const Program& program, const FormulaKernels& kernels) {
  return [pool = std::make_shared<InterpreterPool<T>>(program, kernels), &kernels](
             const Experiment& experiment, PathRange paths, const Destination& destination) {
    std::uint64_t stays = 0;
    const auto take = [&](Channel channel, const Departures<T>& rows) {
      if (channel == Channel::end)
        stays += take_ends(rows, static_cast<T>(experiment.horizon), kernels.in<T>(), destination);
      if (channel == Channel::states) take_states(rows, destination);
    };
    pool->run(experiment, paths, take, {}, destination.stop);
    return stays;
  };
}

template <class T>
std::uint64_t operations_in(const Program& program, const Experiment& experiment, PathRange paths,
                            const std::atomic<bool>* stop) {
  return Interpreter<T>(program, *instruction_sets().front().formula_kernels)
      .run(
          experiment, paths, [](Channel, const Departures<T>&) {}, {}, stop);
}

}  // namespace

std::uint64_t count_operations(const Program& program, const Experiment& experiment,
                               PathRange paths, const std::atomic<bool>* stop) {
  return (program.is_single ? operations_in<float> : operations_in<double>)(program, experiment,
                                                                            paths, stop);
}

std::unique_ptr<Simulator> make_cpu_simulator(const Program& program, InstructionSet instructions,
                                              int threads) {
  const auto simulation = program.is_single ? interpreted<float> : interpreted<double>;
  return make_cpu_simulator(
      simulation(program, *instructions.formula_kernels), threads,
      {std::min<std::uint64_t>(paths_in_flight(program), max_chunk), largest_chunk});
}

}  // namespace patina::detail
