#include "host/engine/backend.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "host/engine/bins.hpp"
#include "host/engine/simulator_group.hpp"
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

/// The paths to try: fewer of a model with very long ones, so that the launch stays short.
std::size_t trial_paths(Simulator& reference, const Experiment& experiment) {
  std::vector<double> times(32);
  const std::uint64_t stays_per_path = reference.exit_times(experiment, 0, times) / times.size();
  return std::clamp<std::size_t>(20'000'000 / stays_per_path, times.size(), 4096);
}

/// Says how `candidate` differs from `reference` on up to 4,096 paths, if it does.
std::optional<std::string> find_mismatch(Simulator& candidate, Simulator& reference,
                                         const Experiment& experiment) {
  const std::size_t paths = trial_paths(reference, experiment);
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

}  // namespace

ChosenBackend choose_backend(const Runnable& model, double horizon,
                             const SimulationOptions& options, int threads) {
  const InstructionSet instructions = instruction_set_named(options.simd);
  ChosenBackend cpu{
      model.on_cpu(instructions, threads), "cpu",
      fmt::format("{}, {} thread{}", instructions.name, threads, threads == 1 ? "" : "s")};
  if (options.gpu < 0 && options.gpu) throw InputError("a GPU's number cannot be negative");
  if (options.backend == Backend::cpu) return cpu;

  const DeviceSearch search =
      model.on_gpu ? find_devices() : DeviceSearch{{}, "this model runs on the CPU alone"};
  std::vector<std::string> reasons, names;
  std::vector<std::unique_ptr<Simulator>> gpus;
  for (const Device& device : search.devices) {
    if (options.gpu && device.index != *options.gpu % std::ssize(search.devices)) continue;
    try {
      auto simulator = model.on_gpu(device);
      if (const auto mismatch =
              find_mismatch(*simulator, *cpu.simulator, {options.seed, horizon})) {
        reasons.push_back(fmt::format("{} does not match the CPU: {}", device.name, *mismatch));
        continue;
      }
      // On a second stream, one launch fills the device as the other drains.
      gpus.push_back(model.on_gpu(device));
      gpus.push_back(std::move(simulator));
      names.push_back(device.name);
    } catch (const ComputationError& error) {
      reasons.push_back(fmt::format("{} cannot be used: {}", device.name, error.what()));
    }
  }
  if (!gpus.empty()) {
    reasons.insert(reasons.begin(), fmt::format("{}", fmt::join(names, ", ")));
    return {group_of(std::move(gpus)), "cuda", fmt::format("{}", fmt::join(reasons, "; "))};
  }

  const std::string reason =
      search.devices.empty() ? search.why_none : fmt::format("{}", fmt::join(reasons, "; "));
  if (options.backend == Backend::cuda) {
    const std::string message = fmt::format(
        "the CUDA back end needs a working GPU, but {}. Use --backend cpu or auto.", reason);
    if (search.devices.empty()) throw InputError(message);
    throw ComputationError(message);
  }
  cpu.hardware += "; no GPU is used because " + reason;
  return cpu;
}

}  // namespace patina::detail
