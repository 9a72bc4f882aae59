#include "host/models/limit_state/black_box_model.hpp"

#include <fmt/format.h>

#include "host/base/parallel.hpp"
#include "kernels/core/sampler.hpp"

namespace patina::detail {
namespace {

double first_failure(const BlackBoxSpec& spec, const std::vector<double>& times,
                     const Experiment& experiment, std::uint64_t path) {
  std::vector<double> point;
  for (std::uint32_t page = 0; point.size() < spec.inputs.dimension(); ++page) {
    const auto block = draw_block<double>(experiment.seed, path, 0, page);
    for (const Draw<double> draw : experiment.given.over(block, path, 0, page).draw)
      point.push_back(standard_normal(draw));
  }
  const Realisation inputs(spec.inputs, point);
  const auto is_sound = [&](double time) {
    const double g = spec.g(inputs, time);
    if (!std::isnan(g)) return g > 0;
    throw ComputationError(fmt::format("g is not a number (NaN) where {}.", inputs.describe(time)));
  };
  if (is_sound(times.back())) return censored_time;
  return *std::partition_point(times.begin(), times.end() - 1, is_sound);
}

}  // namespace

Runnable runnable_black_box(const BlackBoxSpec& spec, const std::vector<double>& times) {
  // A chunk shares its paths among the threads itself, since a few may take long.
  const auto on_cpu = [=](InstructionSet, int threads) {
    const auto chunk = [=](const Experiment& experiment, PathRange paths,
                           const Destination& destination) {
      std::vector<double> exits(paths.count);
      parallel_for({threads}, exits.size(), spec.is_costly ? 1 : 64, [&](std::size_t i) {
        exits[i] = first_failure(spec, times, experiment, paths.first + i);
      });
      if (destination.tally == nullptr) {
        std::ranges::copy(exits, destination.exit_times);
      } else {
        destination.tally->add(destination.bins, exits.data(), paths.count);
      }
      return paths.count;
    };
    return make_cpu_simulator(chunk, 1);
  };
  return {.on_cpu = on_cpu,
          .has_lifetime = false,
          .failure_modes = {"g"},
          .layout = {static_cast<std::uint32_t>(spec.inputs.dimension()), 0},
          .is_black_box = true,
          .default_paths = spec.is_costly ? 1024 : Runnable().default_paths};
}

}  // namespace patina::detail
