#include "host/engine/monte_carlo.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <utility>

#include "host/base/control.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/pilot.hpp"
#include "host/engine/runner.hpp"
#include "host/engine/sample.hpp"
#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t max_paths = 100'000'000'000'000;

// With a target error and no limit on paths: the limit, and when a hopeless run is given up.
constexpr std::uint64_t default_limit = 100'000'000'000;
constexpr std::uint64_t patience = 1'000'000'000;
constexpr std::uint64_t first_round = 10'000;

// For a costly model. The work is in stays of a built-in one.
constexpr std::uint64_t fewest_default_paths = 100;
constexpr double most_default_work = 2e9;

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

std::uint64_t default_paths_of(const Runnable& model, double work_per_path) {
  std::uint64_t paths = model.default_paths;
  while (model.may_be_costly && model.has_draws && paths > fewest_default_paths &&
         static_cast<double>(paths) * work_per_path > most_default_work)
    paths /= 10;
  return paths;
}

Tally run_paths(const Setup& setup, const Runnable& model, const StudyData& study,
                const SimulationOptions& options, const Control& control, const RunContext& context,
                Result& result) {
  const std::uint64_t limit = options.paths.value_or(
      options.target_error ? default_limit : default_paths_of(model, setup.work_per_path));
  if (context.saved && context.saved->tally.paths > limit) {
    throw InputError(
        fmt::format("the checkpoint already holds {} paths, and cannot give back any. Ask for at "
                    "least so many with --paths.",
                    context.saved->tally.paths));
  }
  result.method = "monte-carlo";
  Runner runner(*setup.backend.simulator, {options.seed, setup.horizon}, setup.bins,
                setup.work_per_path, model, options, control, context);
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
  result.workings = workings_of(runner.tally(), runner.stages(), setup, model, study);
  return runner.tally();
}

/// If a few lives were too long for the sums, follows all to their ends, and lays out the bins for
/// the longest. Returns whether it has; it does not if some never end.
bool reach_far_lives(const Tally& tally, Setup& setup, const Runnable& model,
                     const StudyData& study, const SimulationOptions& options,
                     const Control& control) {
  const double horizon = horizon_of(study.output);
  if (setup.horizon == horizon || tally.counts[setup.bins.grid.censored_bin] == 0) return false;
  const Bins wide = make_bins({1, 1, 0, horizon, {}}, {.times = {}, .horizon = horizon});
  const SimulationOptions plain{.first_path = options.first_path};
  const RunContext alone;
  Runner runner(*setup.backend.simulator, {options.seed, horizon}, wide, setup.work_per_path, model,
                plain, control, alone);
  if (!runner.run_to(tally.paths, static_cast<double>(tally.paths))) return false;
  const Tally& all = runner.tally();
  const bool is_censored = all.counts[wide.grid.censored_bin] > 0;
  if (all.counts[wide.grid.unfinished_bin()] > 0 || (is_censored && !study.output.horizon))
    return false;
  setup.reach_to(is_censored ? censored_time : from_bits(all.sums.latest_key), model, study.output);
  return true;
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
  assert(options.precision != Precision::automatic);
  check(options);
  const Stopwatch stopwatch;
  Setup setup(model, study, options, control);
  if (context.saved) setup.bins = context.saved->bins, setup.horizon = context.saved->horizon;
  if (context.share) setup.backend.simulator->stop_on(nullptr);  // the others could not follow
  Result result;
  Tally tally = run_paths(setup, model, study, options, control, context, result);
  if (!context.saved && !options.on_exit_times && !result.partial &&
      reach_far_lives(tally, setup, model, study, options, control)) {
    result = {};
    tally = run_paths(setup, model, study, options, control, context, result);
  }
  Simulation simulation = estimates_from(tally, setup, model, study, options, std::move(result));
  if (context.processes > 1)
    simulation.result.details += fmt::format("; the first of {} ranks", context.processes);
  if (context.doubts_of_others) {
    std::ranges::copy(context.doubts_of_others(setup.backend.name),
                      std::back_inserter(simulation.result.warnings));
  }
  if (context.saved) simulation.result.sizes["resumed_paths"] = context.saved->tally.paths;
  simulation.result.seconds = stopwatch.seconds();
  return simulation;
}

namespace {

Result run_in_fit_arithmetic(const StudyData& study, const SimulationOptions& options,
                             const Control& control, const RunContext& context,
                             bool stops_if_unfinished) {
  SimulationOptions settled = options;
  if (context.saved) settled.precision = context.saved->arithmetic.precision;
  const bool may_start_again = settled.precision == Precision::automatic && !options.on_exit_times;
  Numerics numerics = choose_numerics(study, settled, control,
                                      context.saved ? context.saved->arithmetic.tolerance : 0);
  const auto run = [&] {
    const StudyData computed = with_arithmetic(study, numerics.arithmetic);
    settled.precision = numerics.arithmetic.precision;
    Runnable model = runnable(computed, settled.precision);
    model.stops_if_unfinished = stops_if_unfinished;
    Result result = simulate_model(model, computed, settled, control, context).result;
    numerics.add_to(result, study.output);
    return result;
  };
  try {
    return run();
  } catch (const PathFault&) {
    if (!may_start_again || numerics.arithmetic.precision == Precision::float64) throw;
  }
  numerics = numerics_in_double(study, options, control);
  numerics.reason = "double precision, as a formula went wrong in single" +
                    (numerics.reason.empty() ? "" : "; " + numerics.reason);
  return run();
}

/// A mode that no pilot has met may be stiff. The other integrator is kept if it finishes all
/// paths.
Result run_with_fit_integrator(const StudyData& study, const SimulationOptions& options,
                               const Control& control, const RunContext& context) {
  const auto* const view = study.view<NumericsView>();
  StudyData stiff = study;
  stiff.model =
      view != nullptr && !context.share && !options.on_exit_times ? view->as_stiff() : nullptr;
  try {
    return run_in_fit_arithmetic(study, options, control, context, stiff.model != nullptr);
  } catch (const UnfinishedPath&) {
    try {
      return run_in_fit_arithmetic(stiff, options, control, context, true);
    } catch (const Interrupted&) {
      throw;
    } catch (const std::runtime_error&) {
      return run_in_fit_arithmetic(study, options, control, context, false);
    }
  }
}

}  // namespace

Result run_monte_carlo(const StudyData& study, const SimulationOptions& options,
                       const Control& control, const RunContext& context) {
  check(options);
  const Stopwatch stopwatch;
  Result result = run_with_fit_integrator(study, options, control, context);
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail
