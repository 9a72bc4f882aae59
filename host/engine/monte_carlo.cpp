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
#include "host/engine/rounds.hpp"
#include "host/engine/runner.hpp"
#include "host/engine/sample.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t max_paths = 100'000'000'000'000;

void run_to_target(Runner& runner, Setup& setup, const Runnable& model, const StudyData& study,
                   const SimulationOptions& options, const Control& control, Result& result) {
  const std::uint64_t limit = options.paths.value_or(default_limit);
  Round round{std::min(std::max(runner.round, first_round(model, limit)), limit),
              static_cast<double>(limit)};
  while (round.paths > 0) {
    runner.round = round.paths;
    result.partial = !runner.run_to(round.paths, round.expected);
    if (result.partial) return;
    round = next_round(Sample(runner.tally(), setup.bins, setup.horizon), round.paths, limit, model,
                       study, options);
    if (setup.takes_gpu_for(round.paths, model, options, control))
      runner.move_to(*setup.backend.simulator);
  }
  if (round.shortfall.empty()) return;
  result.converged = false;
  result.warnings.push_back(round.shortfall);
}

Tally run_paths(Setup& setup, const Runnable& model, const StudyData& study,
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
  if (context.on_start) {
    const double for_target = std::pow(options.target_error.value_or(0), -2);
    context.on_start(std::min(static_cast<double>(limit), std::max(for_target, 1e4)),
                     setup.backend.simulator->works_alone());
  }
  Runner runner(*setup.backend.simulator, {options.seed, setup.horizon}, setup.bins,
                setup.work_per_path, model, options, control, context);
  if (options.target_error) {
    if (context.saved) runner.round = std::max(context.saved->round, context.saved->tally.paths);
    run_to_target(runner, setup, model, study, options, control, result);
  } else {
    result.partial = !runner.run_to(limit, static_cast<double>(limit));
  }
  runner.save();
  if (!runner.unsaved.empty())
    result.warnings.push_back("the checkpoint is an earlier one. " + runner.unsaved);
  result.workings = workings_of(runner.tally(), runner.stages(setup.backend.beside_gpu.get()),
                                setup, model, study);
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
