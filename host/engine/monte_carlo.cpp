#include "host/engine/monte_carlo.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "host/common/control.hpp"
#include "host/common/statistics.hpp"
#include "host/engine/runner.hpp"
#include "host/engine/sample.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t max_paths = 100'000'000'000'000;

// With a target error and no limit on paths: the limit, and when a hopeless run is given up.
constexpr std::uint64_t default_limit = 100'000'000'000;
constexpr std::uint64_t patience = 1'000'000'000;
constexpr std::uint64_t first_round = 10'000;

/// The estimate with the largest relative error, of those that the target applies to.
struct Weakest {
  std::string name = "the mean exit time";
  double relative_error = infinity;
};

Weakest weakest_estimate(const Sample& sample, std::uint64_t paths, const Runnable& model,
                         const StudyData& study) {
  if (model.is_maintained)
    return {"the mean reward", sample.payoff().error / std::abs(sample.payoff().value)};
  const Estimate failed = share_of(sample.failed(), paths);
  Weakest weakest{"the failure probability", failed.error / failed.value};
  if (model.has_lifetime) {
    if (sample.failed() < 2) return {};
    weakest = {.relative_error =
                   sample.mean().value > 0 ? sample.mean().error / sample.mean().value : 0};
  }
  if (study.output.times_are_defaults) return weakest;
  for (const double time : study.output.times) {
    if (time == 0 && sample.failed_by(0) == 0) continue;  // most models cannot fail at once
    const Estimate probability = share_of(sample.failed_by(time), paths);
    if (probability.error / probability.value > weakest.relative_error) {
      weakest = {fmt::format("the failure probability at {:g} {}", time, study.time_unit),
                 probability.error / probability.value};
    }
  }
  return weakest;
}

/// Rounds are sized from the tallies alone, so the run stops at the same path on any hardware.
void run_to_target(Runner& runner, const Bins& bins, double horizon, const Runnable& model,
                   const StudyData& study, const SimulationOptions& options, double target,
                   Result& result) {
  const std::uint64_t limit = options.paths.value_or(default_limit);
  std::uint64_t& paths = runner.round;
  paths = std::min(std::max(paths, std::min(first_round, model.default_paths)), limit);
  auto expected = static_cast<double>(limit);
  while (runner.run_to(paths, expected)) {
    const Weakest weakest =
        weakest_estimate(Sample(runner.tally(), bins, horizon), paths, model, study);
    if (weakest.relative_error <= target) return;

    const auto done = static_cast<double>(paths);
    const double needed = done * std::pow(weakest.relative_error / target, 2);
    const bool hopeless =
        !options.paths && paths >= patience && needed > static_cast<double>(limit);
    if (paths == limit || hopeless) {
      result.converged = false;
      result.warnings.push_back(
          std::isinf(needed)
              ? fmt::format(
                    "the target error was not reached: too few of {} paths failed to "
                    "estimate {}. Raise --paths, ask for a later time, or use --method auto.",
                    paths, weakest.name)
              : fmt::format("the target error was not reached: {} has a relative error of {:.2g} "
                            "after {} paths. Raise --paths to about {:.2g}.",
                            weakest.name, weakest.relative_error, paths, 1.1 * needed));
      return;
    }
    expected = std::min(std::max(1.05 * needed, 1.1 * done), static_cast<double>(limit));
    paths = static_cast<std::uint64_t>(std::min(expected, 10 * done));
  }
  result.partial = true;
}

}  // namespace

void check(const SimulationOptions& options) {
  if (options.paths && (*options.paths < 1 || *options.paths > max_paths)) {
    throw InputError("the number of paths must lie between 1 and 1e14");
  }
  if (options.first_path >
      std::numeric_limits<std::uint64_t>::max() - options.paths.value_or(default_limit)) {
    throw InputError("the paths would run past index 2^64 - 1. Choose an earlier first path.");
  }
  if (options.target_error && !(*options.target_error > 0 && *options.target_error < 1)) {
    throw InputError("the target error is relative, and must lie between 0 and 1, such as 0.01");
  }
}

Simulation simulate_model(const Runnable& model, const StudyData& study,
                          const SimulationOptions& options, const Control& control,
                          const RunContext& context) {
  check(options);
  const Stopwatch stopwatch;
  Setup setup(model, study, options, control);
  if (context.saved) setup.bins = context.saved->bins, setup.horizon = context.saved->horizon;
  const std::uint64_t limit =
      options.paths.value_or(options.target_error ? default_limit : model.default_paths);
  if (context.saved && context.saved->tally.paths > limit) {
    throw InputError(
        fmt::format("the checkpoint already holds {} paths, and cannot give back any. Ask for at "
                    "least so many with --paths.",
                    context.saved->tally.paths));
  }
  Result result;
  result.method = "monte-carlo";
  Runner runner(*setup.backend.simulator, {options.seed, setup.horizon}, setup.bins,
                setup.stays_per_path, model, options, control, context);
  if (options.target_error) {
    if (context.saved) runner.round = std::max(context.saved->round, context.saved->tally.paths);
    run_to_target(runner, setup.bins, setup.horizon, model, study, options, *options.target_error,
                  result);
  } else {
    result.partial = !runner.run_to(limit, static_cast<double>(limit));
  }
  runner.save();
  if (!runner.unsaved.empty())
    result.warnings.push_back("the checkpoint is an earlier one. " + runner.unsaved);
  Simulation simulation =
      estimates_from(runner.tally(), setup, model, study, options, std::move(result));
  if (context.processes > 1)
    simulation.result.details += fmt::format("; the first of {} ranks", context.processes);
  if (context.saved) simulation.result.sizes["resumed_paths"] = context.saved->tally.paths;
  simulation.result.seconds = stopwatch.seconds();
  return simulation;
}

Result run_monte_carlo(const StudyData& study, const SimulationOptions& options,
                       const Control& control, const RunContext& context) {
  Result result =
      simulate_model(runnable(study, options.precision), study, options, control, context).result;
  const auto* const spec = std::get_if<PdmpSpec>(&study.model);
  if (spec != nullptr && spec->tolerance < least_single_tolerance &&
      options.precision == Precision::float32) {
    result.warnings.emplace_back(
        "single precision keeps to a tolerance of 1e-7 at best. For the study's, use --precision "
        "double.");
  }
  return result;
}

}  // namespace patina::detail
