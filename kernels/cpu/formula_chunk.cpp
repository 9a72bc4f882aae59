// Simulates chunks of paths, and the legs of populations, with the interpreter.
#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/cpu/cpu_population.hpp"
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
class ProgramMover final : public LegMover<T> {
 public:
  ProgramMover(std::shared_ptr<const Program> program, const FormulaKernels& kernels)
      : program_(std::move(program)), kernels_(kernels), interpreter_(*program_, kernels) {}

  std::size_t width() const override {
    return std::max(program_->legs.width, program_->legs.end_width);
  }

  bool reorders() const override { return true; }

  void move(const Experiment& experiment, const LegRows<T>& rows,
            const Destination& destination) override {
    const auto take = [&](Channel channel, const Departures<T>& left) {
      if (channel == Channel::states) take_states(left, destination);
      if (channel == Channel::pause) put(left, end_value_count, rows);
      if (channel != Channel::end) return;
      put(left, 0, rows);
      if (destination.tally == nullptr) return;
      const std::uint64_t stays =
          take_ends(left, static_cast<T>(experiment.horizon), kernels_.in<T>(), destination);
      destination.tally->sums.stays += stays;
    };
    const auto give = [&](std::uint32_t field, std::size_t first, std::span<T> values) {
      rows.fill(program_->legs.source_of_field[field], first, values);
    };
    filled_ = 0;
    interpreter_.run(experiment, {0, rows.count}, take, give, destination.stop,
                     rows.is_birth ? 0 : program_->legs.resume_phase);
  }

  void set_table(std::size_t first, std::span<const double> values) override {
    interpreter_.set_table(first, values);
  }

 private:
  /// They stay in the order in which they leave, so that only their slots are scattered.
  void put(const Departures<T>& left, std::size_t first_column, const LegRows<T>& rows) {
    T* const to = rows.columns + filled_;
    if (first_column > 0) std::fill_n(to, left.size, T(paused_time));
    for (std::size_t value = 0; value < left.values; ++value)
      std::copy_n(left.column(value), left.size, to + (first_column + value) * rows.spacing);
    std::uint32_t* const slots = rows.slots;
    std::uint32_t slot = filled_;
#pragma GCC unroll 4
    for (const T offset : std::span(left.columns, left.size))
      slots[static_cast<std::int32_t>(offset)] = slot++;
    filled_ = slot;
  }

  std::shared_ptr<const Program> program_;
  const FormulaKernels& kernels_;
  Interpreter<T> interpreter_;
  std::uint32_t filled_ = 0;  ///< slots, in this leg
};

template <class T>
PopulationMaker populations_of(const Program& program, const FormulaKernels& kernels) {
  if (program.legs.width == 0) return {};
  return [shared = std::make_shared<const Program>(program), &kernels](const auto* stop) {
    return make_cpu_population<T>(std::make_unique<ProgramMover<T>>(shared, kernels),
                                  kernels.in<T>(), stop);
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
  const auto populations = program.is_single ? populations_of<float> : populations_of<double>;
  return make_cpu_simulator(
      simulation(program, *instructions.formula_kernels), threads,
      {std::min<std::uint64_t>(paths_in_flight(program), max_chunk), largest_chunk},
      populations(program, *instructions.formula_kernels));
}

}  // namespace patina::detail
