#include "host/engine/backend.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "host/engine/pilot.hpp"
#include "host/engine/simulators.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

InstructionSet instruction_set_named(const std::string& name) {
  const std::vector<InstructionSet> sets = instruction_sets();
  std::vector<std::string_view> names;
  for (const InstructionSet& set : sets) {
    if (name.empty() || set.name == name) return set;
    names.push_back(set.name);
  }
  throw InputError(fmt::format("this CPU has no instruction set \"{}\". Choose from: {}.", name,
                               fmt::join(names, ", ")));
}

/// Of a CPU thread, in stays of a built-in model.
constexpr double work_in_a_second = 2.5e8;

/// A guess at the paths that a target error takes, times its square.
constexpr double usual_relative_variance = 10;

/// The paths to try: fewer of a model with very long ones, so that the launch stays short.
std::size_t trial_paths(Simulator& reference, const Experiment& experiment, double work_per_path) {
  std::vector<double> times(32);
  if (work_per_path == 0)
    work_per_path = static_cast<double>(reference.exit_times(experiment, 0, times)) / 32;
  return static_cast<std::size_t>(std::clamp(2e7 / work_per_path, 32.0, 4096.0));
}

/// Says how `candidate` differs from `reference` on the first paths, if it does.
std::optional<std::string> find_mismatch(Simulator& candidate, Simulator& reference,
                                         const Experiment& experiment, std::size_t paths) {
  std::vector<double> expected(paths);
  std::vector<double> times(paths);
  reference.exit_times(experiment, 0, expected);
  const std::uint64_t stays = candidate.exit_times(experiment, 0, times);
  for (std::size_t path = 0; path < paths; ++path) {
    // They should be equal to the bit; a rounding that differs is no reason to refuse a GPU.
    if (times[path] != expected[path] && !(std::abs(times[path] / expected[path] - 1) < 1e-5)) {
      return fmt::format("path {} ends at {} there and at {} on the CPU", path, times[path],
                         expected[path]);
    }
  }

  const auto [earliest, latest] = std::ranges::minmax(times);
  const Bins bins = make_bins({paths, 0, std::max(earliest, 0.0), latest, {}},
                              {.times = {}, .horizon = experiment.horizon});
  Tally tally(bins);
  tally.add(bins.view(), times.data(), paths);
  const Tally found = candidate.tally(experiment, {0, paths}, bins);
  // Exit times say nothing of outcomes, so those are checked where the paths are the same.
  const bool is_right = times == expected
                            ? found == reference.tally(experiment, {0, paths}, bins)
                            : found.sums.ticks == tally.sums.ticks && found.sums.stays == stays &&
                                  std::equal(tally.counts.begin(), tally.counts.end() - max_causes,
                                             found.counts.begin());
  if (!is_right) return "its tallies are wrong";
  return std::nullopt;
}

std::optional<std::string> find_fleet_mismatch(Simulator& candidate, Simulator& reference,
                                               const Experiment& experiment, std::size_t paths) {
  const Bins bins =
      make_bins({1, 1, 0, experiment.horizon, {}}, {.times = {}, .horizon = experiment.horizon});
  const std::vector<Piece> pieces{{experiment, {0, paths / 2}, &bins},
                                  {experiment, {paths / 2, paths / 2}, &bins}};
  if (candidate.start_tallies(pieces)() == reference.start_tallies(pieces)()) return std::nullopt;
  return "its tallies are wrong";
}

/// Over a few legs, sorted by the first column of the state.
std::optional<std::string> find_leg_mismatch(Simulator& candidate, Simulator& reference,
                                             const Experiment& experiment, std::size_t paths) {
  std::vector<EvenAxis> axes(max_leg_draws);
  for (std::uint32_t i = 0; EvenAxis & axis : axes) {
    axis = {mixed(experiment.seed, i), EvenAxis::AxisPlace{i % 3}, {}};
    for (std::uint32_t k = 0; k < rank_digits; ++k) axis.directions[k] = (2 * i + 1) << k;
    ++i;
  }
  const SortKey key{{{.terms = {{end_value_count, true, 0x1p-23F}}, .term_count = 1, .bits = 8}},
                    1};
  const auto course_of = [&](Simulator& simulator) {
    const std::unique_ptr<Population> members = simulator.populate();
    std::vector<double> times;
    members->start(std::min<std::size_t>(paths, 512));
    for (int leg = 0; leg < 4 && members->size() > 0; ++leg, members->sort(key)) {
      members->advance({experiment, axes});
      times.resize(times.size() + members->size());
      members->read(end_time, std::span(times).last(members->size()));
    }
    return times;
  };
  if (course_of(candidate) == course_of(reference)) return std::nullopt;
  return "its populations take another course";
}

/// Throws InputError if the one that is asked for is not among them.
void keep_asked_gpu(std::optional<int> gpu, std::vector<Device>& devices) {
  if (!gpu || devices.empty()) return;
  if (*gpu >= std::ssize(devices)) {
    throw InputError(fmt::format(
        "--gpu {}: there is no such GPU, as they count from 0 to {}. `patina devices` lists them.",
        *gpu, devices.size() - 1));
  }
  std::erase_if(devices, [&](const Device& device) { return device.index != *gpu; });
}

bool is_quicker_than_compiling(const Runnable& model, const SimulationOptions& options, int threads,
                               double work_per_path) {
  if (options.backend == Backend::cuda || options.gpu) return false;
  const double paths = options.target_error && !options.paths
                           ? usual_relative_variance * std::pow(*options.target_error, -2)
                           : static_cast<double>(options.paths.value_or(model.default_paths));
  return !repays_compiling(model, paths * work_per_path, threads);
}

ChosenBackend fastest_backend(const Runnable& model, double horizon,
                              const SimulationOptions& options, int threads, double work_per_path) {
  const InstructionSet instructions = instruction_set_named(options.simd);
  ChosenBackend cpu{
      model.on_cpu(instructions, threads), "cpu",
      fmt::format("{}, {} thread{}", instructions.name, threads, threads == 1 ? "" : "s")};
  if (options.gpu < 0 && options.gpu) throw InputError("a GPU's number cannot be negative");
  if (options.backend == Backend::cpu) return cpu;

  DeviceSearch search =
      model.on_gpu ? find_devices() : DeviceSearch{{}, "this model runs on the CPU alone"};
  keep_asked_gpu(options.gpu, search.devices);
  if (!search.devices.empty() && work_per_path == 0)
    work_per_path = detail::work_per_path(model, horizon, {});
  cpu.spares_compiling =
      !search.devices.empty() && is_quicker_than_compiling(model, options, threads, work_per_path);
  if (cpu.spares_compiling) search = {{}, "compiling for it would take longer than the run"};
  const Experiment trial{options.seed, horizon};
  const auto try_gpu = model.has_legs      ? find_leg_mismatch
                       : model.is_of_fleet ? find_fleet_mismatch
                                           : find_mismatch;
  std::vector<std::string> reasons, names;
  std::vector<std::unique_ptr<Simulator>> gpus;
  for (const Device& device : search.devices) {
    try {
      auto simulator = model.on_gpu(device);
      if (const auto mismatch = try_gpu(*simulator, *cpu.simulator, trial,
                                        trial_paths(*cpu.simulator, trial, work_per_path))) {
        reasons.push_back(fmt::format("{} does not match the CPU: {}", device.name, *mismatch));
        continue;
      }
      gpus.push_back(std::move(simulator));
      names.push_back(device.name);
    } catch (const ComputationError& error) {
      reasons.push_back(fmt::format("{} cannot be used: {}", device.name, error.what()));
    }
  }
  cpu.has_refused_a_gpu = !reasons.empty();
  if (!gpus.empty()) {
    reasons.insert(reasons.begin(), fmt::format("{}", fmt::join(names, ", ")));
    return {group_of(std::move(gpus)), "cuda", fmt::format("{}", fmt::join(reasons, "; ")),
            cpu.has_refused_a_gpu,     false,  std::move(cpu.simulator)};
  }

  const std::string reason =
      search.devices.empty() ? search.why_none : fmt::format("{}", fmt::join(reasons, "; "));
  if (options.backend == Backend::cuda) {
    const std::string message = fmt::format(
        "the CUDA back end needs a working GPU, but {}. Use --backend cpu or auto.", reason);
    if (search.devices.empty()) throw InputError(message);
    throw GpuRefused(message, reason);
  }
  cpu.hardware += "; no GPU is used because " + reason;
  return cpu;
}

}  // namespace

bool repays_compiling(const Runnable& model, double work, int threads) {
  return model.seconds_to_compile == 0 ||
         (model.has_draws && work > model.seconds_to_compile * work_in_a_second * threads);
}

ChosenBackend choose_backend(const Runnable& model, double horizon,
                             const SimulationOptions& options, int threads, double work_per_path) {
  ChosenBackend chosen = fastest_backend(model, horizon, options, threads, work_per_path);
  if (!model.has_draws) chosen.simulator = with_identical_paths(std::move(chosen.simulator));
  return chosen;
}

}  // namespace patina::detail
