// Simulates chunks of paths with the interpreter.
#include <array>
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
  std::uint64_t stays = 0;
  std::array<T, tile_bytes / sizeof(T)> times;
  for (std::size_t row = 0; row < rows.size; ++row) {
    stays += static_cast<std::uint32_t>(static_cast<std::int32_t>(rows(row, end_stays)));
    times[row] = rows(row, end_time) <= horizon ? rows(row, end_time) : T(censored_time);
  }
  if (destination.tally == nullptr) {
    for (std::size_t row = 0; row < rows.size; ++row)
      destination.exit_times[rows.path(row)] = times[row];
    return stays;
  }

  Tally& tally = *destination.tally;
  std::uint64_t* const causes = &tally.counts[destination.bins.first_cause_bin()];
  std::size_t finished = 0, unpaid = 0;
  for (std::size_t row = 0; row < rows.size; ++row) {
    const T time = times[finished] = times[row];
    finished += time >= 0 ? 1 : 0;
    const std::uint64_t counts = has_outcome(time, horizon) ? 1 : 0;
    causes[static_cast<std::int32_t>(rows(row, end_cause))] += counts;
    if (rows(row, end_payoff) == 0) {
      unpaid += counts;
    } else if (counts > 0) {
      tally.sums.add_payoff(rows(row, end_payoff));
    }
  }
  tally.sums.payoffs += uint128{unpaid} * ticks_per_payoff;
  tally.sums.squared_payoffs += uint128{unpaid} * ticks_per_payoff * ticks_per_payoff;
  kernels.tally(times.data(), finished, destination.bins, tally);
  tally.counts[destination.bins.unfinished_bin()] += rows.size - finished;
  tally.paths += rows.size;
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
    pool->run(experiment, paths, [&](Channel channel, const Departures<T>& rows) {
      if (channel == Channel::end)
        stays += take_ends(rows, static_cast<T>(experiment.horizon), kernels.in<T>(), destination);
      if (channel == Channel::states) take_states(rows, destination);
    });
    return stays;
  };
}

}  // namespace

std::unique_ptr<Simulator> make_cpu_simulator(const Program& program, InstructionSet instructions,
                                              int threads) {
  const auto simulation = program.is_single ? interpreted<float> : interpreted<double>;
  return make_cpu_simulator(simulation(program, *instructions.formula_kernels), threads,
                            largest_chunk);
}

}  // namespace patina::detail
