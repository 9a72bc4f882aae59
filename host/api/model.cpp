#include "patina/model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/sort_distinct.hpp"
#include "host/engine/monte_carlo.hpp"
#include "kernels/core/sampler.hpp"

namespace patina {
namespace {

using namespace detail;

Draw<double> next_draw(Random& random) {
  return Draw<double>::from_word(static_cast<std::int64_t>(random()));
}

void check_model(const Model& model) {
  if (!model.life) throw InputError("the model has no function `life`");
  if (model.failure_modes.empty() || model.failure_modes.size() > max_failure_modes)
    throw InputError(fmt::format("a model has from 1 to {} failure modes", max_failure_modes));
  const double horizon = model.horizon.value_or(1e30);
  if (!(horizon > 0 && horizon <= 1e30))
    throw InputError("the horizon must be positive and finite");
  if (model.times.size() > max_output_times || !std::ranges::all_of(model.times, [&](double time) {
        return time >= 0 && time <= horizon;
      })) {
    throw InputError(
        fmt::format("a model has up to {} times, each from 0 to the horizon", max_output_times));
  }
}

std::uint64_t live_chunk(const Model& model, const Experiment& experiment, PathRange paths,
                         const Destination& destination) {
  for (std::uint64_t i = 0; i < paths.count; ++i) {
    Random random(experiment.seed, paths.first + i);
    const auto [exit_time, mode] = model.life(random, model.horizon.value_or(infinity));
    if (!(exit_time >= 0) || mode >= model.failure_modes.size()) {
      throw ComputationError(
          fmt::format("the model gives an exit time of {} and failure mode {}. To replay that "
                      "path, call it with patina::Random({}, {}).",
                      exit_time, mode, experiment.seed, paths.first + i));
    }
    const double time = exit_time <= experiment.horizon ? exit_time + 0.0 : censored_time;
    if (destination.tally == nullptr) {
      destination.exit_times[i] = time;
      continue;
    }
    destination.tally->add(destination.bins, &time, 1);
    if (time < censored_time)
      destination.tally->add(destination.bins, Outcome<double>{static_cast<double>(mode), 0});
  }
  return paths.count;
}

}  // namespace

Random::result_type Random::operator()() {
  if (taken_++ % 2 == 1) return spare_;
  const auto low = [](std::uint64_t number) { return static_cast<std::uint32_t>(number); };
  const auto [word] =
      Philox::generate({{low(taken_ / 2), low(taken_ >> 33), low(path_), low(path_ >> 32)}}, seed_);
  spare_ = std::uint64_t{word[2]} << 32 | word[3];
  return std::uint64_t{word[0]} << 32 | word[1];
}

double Random::uniform() { return std::min(next_draw(*this).value(), 1 - 0x1p-53); }
double Random::exponential(double rate) { return -next_draw(*this).log_value() / rate; }
double Random::normal(double mean, double sd) {
  return mean + sd * standard_normal(next_draw(*this));
}

Result simulate(const Model& model, const SimulationOptions& options, const Control& control) {
  check_model(model);
  if (options.method != SamplingMethod::monte_carlo || !options.checkpoint.empty())
    throw InputError(
        "a model in C++ takes its own draws, so it runs by plain Monte Carlo alone, with no "
        "checkpoint");
  StudyData study;
  study.source = "the model";
  study.output.times = model.times;
  study.output.horizon = model.horizon;
  sort_distinct(study.output.times);

  const Runnable own{.on_cpu =
                         [&](InstructionSet, int threads) {
                           return make_cpu_simulator(std::bind_front(live_chunk, std::cref(model)),
                                                     threads);
                         },
                     .has_outcomes = true,
                     .failure_modes = model.failure_modes};
  SimulationOptions in_double = options;
  in_double.precision = Precision::float64;
  in_double.simd = "scalar";
  return simulate_model(own, study, in_double, control).result;
}

}  // namespace patina
