#include "host/engine/monte_carlo.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "host/common/control.hpp"
#include "host/common/statistics.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/bins.hpp"
#include "host/engine/runner.hpp"
#include "host/engine/sample.hpp"
#include "host/engine/state_summary.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t default_paths = 10'000'000;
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
  if (!model.has_lifetime) return {"the failure probability", failed.error / failed.value};
  Weakest weakest;
  if (sample.failed() < 2) return weakest;
  weakest.relative_error = sample.mean().value > 0 ? sample.mean().error / sample.mean().value : 0;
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
  std::uint64_t paths = std::min(first_round, limit);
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
              ? fmt::format("the target error was not reached: too few of {} paths failed to "
                            "estimate {}. Raise --paths, or ask for a later time.",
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

void add_estimates(const Sample& sample, const Runnable& model, const StudyData& study,
                   std::uint64_t paths, Result& result) {
  for (const double time : study.output.times) result.curve.push_back(sample.at(time));
  if (!model.has_lifetime) {
    for (CurvePoint& point : result.curve)
      point = {point.time, point.failure_probability, point.interval};
    result.horizon.reset();
    return;
  }
  if (sample.finished() >= 2) {
    result.mean_exit_time = sample.mean();
    result.sd_exit_time = sample.sd();
    result.second_moment = sample.second_moment();
  }
  result.censored_share = share_of(sample.censored(), paths);
  for (const double probability : study.output.quantiles) {
    result.quantiles.push_back({probability, sample.quantile(probability)});
  }
}

void add_states(const Tally& tally, const Bins& bins, const StudyData& study, Result& result) {
  const Output& output = study.output;
  for (std::size_t slot = 0; slot < bins.state_scales.size(); ++slot) {
    const std::size_t variable = output.states[slot % output.states.size()];
    StateSummary& summary =
        result.states.emplace_back(std::get<PdmpSpec>(study.model).variables[variable].name,
                                   output.times[slot / output.states.size()]);
    if (summarise(std::span(tally.states).subspan(slot * StateScale::bins, StateScale::bins),
                  bins.state_scales[slot], output.quantiles, summary))
      continue;
    result.warnings.push_back(fmt::format(
        "a few values of {} at {:g} lie too far out to be tallied, so it has no mean there.",
        summary.name, summary.time));
  }
}

/// A nearly certain exit time has less sampling error than rounding error.
void add_rounding_error(const Bins& bins, Precision precision, Result& result) {
  if (!result.mean_exit_time) return;
  auto& [mean, error] = *result.mean_exit_time;
  const double epsilon = precision == Precision::float32 ? 0x1p-23 : 0x1p-52;
  error = std::hypot(error, epsilon * mean, 1 / double{bins.grid.ticks_per_time});
}

/// The error of the mean is no better known than the sd.
bool has_shaky_error(const Result& result) {
  if (!result.mean_exit_time || !result.sd_exit_time) return false;
  const auto [sd, error] = *result.sd_exit_time;
  return error > 0.1 * sd && sd > 1e-5 * result.mean_exit_time->value;
}

void add_warnings(const Sampling& sampling, const Runnable& model, const StudyData& study,
                  double horizon, Result& result) {
  const auto paths = static_cast<double>(sampling.paths);
  if (result.partial) {
    result.warnings.push_back(
        fmt::format("interrupted: this is a partial result, from {} paths.", sampling.paths));
  }
  if (sampling.unfinished > 0) {
    result.converged = false;
    result.warnings.push_back(fmt::format(
        "{} paths were stopped after {}; they count as not failed, and are left out of the "
        "moments. Set output.horizon to end them sooner.",
        sampling.unfinished, model.limits));
  }
  if (!model.has_lifetime) return;
  if (sampling.censored == sampling.paths) {
    result.warnings.push_back(fmt::format(
        "no path failed before the horizon, so the probability of that is below {:.2g} at 95% "
        "confidence. Raise output.horizon to see the exit time.",
        binomial_interval(0, sampling.paths, 0.025).upper));
  } else if (sampling.censored > 0 &&
             (!study.output.horizon || static_cast<double>(sampling.censored) > 1e-4 * paths)) {
    result.warnings.push_back(fmt::format(
        "{:.3g}% of the paths outlive the horizon of {:g} {}, and the moments count them as ending "
        "there. The whole mean life is longer.",
        100 * static_cast<double>(sampling.censored) / paths, horizon, study.time_unit));
  }
  if (has_shaky_error(result)) {
    result.warnings.emplace_back(
        "a few paths dominate the spread, so the errors of the moments may be too small. Raise "
        "--paths, or set output.horizon to cut a heavy tail.");
  }
  if (sampling.precision == Precision::float32 &&
      static_cast<double>(sampling.stays) > 1e4 * paths) {
    result.warnings.emplace_back(
        "paths have over 10,000 stays, so rounding may add up. Check with --precision double.");
  }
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
                          const SimulationOptions& options, const Control& control) {
  check(options);
  const Stopwatch stopwatch;
  const ChosenBackend backend =
      choose_backend(model, horizon_of(study.output), options, thread_count(control));
  Pilot pilot = run_pilot(*backend.simulator, study, model.limits);
  if (model.is_maintained) {
    // A rule may end nearly all paths at once, and leave a rare one its whole life.
    pilot.latest = std::max(pilot.latest, run_pilot_on_cpu(study).latest);
  }
  // An exit at time 0 would stretch the bins over all the floats.
  if (pilot.earliest == 0) pilot.earliest = 1e-4 * std::min(pilot.latest, horizon_of(study.output));
  Bins bins = make_bins(pilot, study.output);
  const double horizon = effective_horizon(bins, study.output);
  if (model.state_scales)
    bins.state_scales = model.state_scales({pilot_seed, horizon}, pilot.paths);

  Result result;
  result.method = "monte-carlo";
  result.backend = backend.name;
  result.details = backend.hardware;
  Runner runner(*backend.simulator, {options.seed, horizon}, bins, pilot.stays_per_path, model,
                options, control);
  if (options.target_error) {
    run_to_target(runner, bins, horizon, model, study, options, *options.target_error, result);
  } else {
    const std::uint64_t paths = options.paths.value_or(default_paths);
    result.partial = !runner.run_to(paths, static_cast<double>(paths));
  }

  const Tally& tally = runner.tally();
  if (tally.paths == 0) throw Interrupted();
  const Sample sample(tally, bins, horizon);
  const Sampling sampling{options.first_path, tally.paths,
                          sample.censored(),  tally.paths - sample.finished(),
                          tally.sums.stays,   options.precision};
  result.sampling = sampling;
  result.seed = options.seed;
  result.horizon = sample.censored() > 0 ? horizon : study.output.horizon;
  add_estimates(sample, model, study, tally.paths, result);
  add_states(tally, bins, study, result);
  add_rounding_error(bins, options.precision, result);
  add_warnings(sampling, model, study, horizon, result);
  result.seconds = stopwatch.seconds();

  Simulation simulation{std::move(result), model.is_maintained ? sample.payoff() : Estimate()};
  for (std::uint32_t cause = 0; cause < max_causes; ++cause)
    simulation.causes.push_back(
        share_of(tally.counts[bins.grid.first_cause_bin() + cause], tally.paths));
  for (std::size_t mode = 0; mode < model.failure_modes.size() && !model.is_maintained; ++mode) {
    simulation.result.failure_modes[model.failure_modes[mode]] =
        model.has_outcomes ? simulation.causes[mode] : share_of(sample.failed(), tally.paths);
  }
  return simulation;
}

Result run_monte_carlo(const StudyData& study, const SimulationOptions& options,
                       const Control& control) {
  Result result =
      simulate_model(runnable(study, options.precision), study, options, control).result;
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
