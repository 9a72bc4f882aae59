#include "host/engine/estimates.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "host/base/words.hpp"
#include "host/engine/sample.hpp"
#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

void add_estimates(const Sample& sample, const Runnable& model, const StudyData& study,
                   std::uint64_t paths, Result& result) {
  for (const double time : study.output.times) result.curve.push_back(sample.at(time));
  if (!model.has_lifetime) {
    for (CurvePoint& point : result.curve)
      point = {point.time, point.failure_probability, point.interval};
    if (study.limit_state() != nullptr) result.horizon.reset();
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

/// The error of a mean is no better known than the sd.
bool has_shaky_error(const std::optional<Estimate>& mean, const std::optional<Estimate>& sd,
                     double share) {
  return mean && sd && sd->error > share * sd->value && sd->value > 1e-5 * std::abs(mean->value);
}

void add_states(const Tally& tally, const Bins& bins, const StudyData& study, Result& result) {
  const Output& output = study.output;
  std::vector<std::string> shaky;
  for (std::size_t slot = 0; slot < bins.state_scales.size(); ++slot) {
    const std::size_t variable = output.states[slot % output.states.size()];
    StateSummary& summary = result.states.emplace_back(study.model->facts.state_names[variable],
                                                       output.times[slot / output.states.size()]);
    const bool is_whole =
        summarise(std::span(tally.states).subspan(slot * StateScale::bins, StateScale::bins),
                  bins.state_scales[slot], output.quantiles, summary);
    if (summary.paths > 100 && has_shaky_error(summary.mean, summary.sd, 0.25))
      shaky.push_back(fmt::format("{} at {:g}", summary.name, summary.time));
    if (is_whole) continue;
    result.warnings.push_back(fmt::format(
        "a few values of {} at {:g} lie too far out to be tallied, so it has no mean there.",
        summary.name, summary.time));
  }
  if (shaky.empty()) return;
  result.warnings.push_back(
      fmt::format("a few paths dominate the spread of {}, so the error of the mean may be too "
                  "small there. Raise --paths.",
                  listed(shaky)));
}

/// A nearly certain exit time has less sampling error than rounding error.
void add_rounding_error(const Bins& bins, Precision precision, Result& result) {
  for (auto& [probability, time] : result.quantiles) {
    if (time) time->error = std::hypot(time->error, 0x1p-23 * time->value);  // bins hold floats
  }
  if (!result.mean_exit_time) return;
  auto& [mean, error] = *result.mean_exit_time;
  const double epsilon = precision == Precision::float32 ? 0x1p-23 : 0x1p-52;
  error = std::hypot(error, epsilon * mean, 1 / double{bins.grid.ticks_per_time});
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
        "{:.3g}% of the paths outlive the horizon of {:g}{}{}, and the moments count them as "
        "ending there. So the mean life and the mean residual life depend on the horizon.",
        100 * static_cast<double>(sampling.censored) / paths, horizon,
        study.time_unit.empty() ? "" : " ", study.time_unit));
  }
  if (has_shaky_error(result.mean_exit_time, result.sd_exit_time, 0.1)) {
    result.warnings.emplace_back(
        "a few paths dominate the spread, so the errors of the moments may be too small. Raise "
        "--paths, or set output.horizon to cut a heavy tail.");
  }
  if (sampling.precision == Precision::float32 && !model.operations_per_path &&
      static_cast<double>(sampling.stays) > 1e4 * paths) {
    result.warnings.emplace_back(
        "paths have over 10,000 stays, so rounding may add up. Check with --precision double.");
  }
}

}  // namespace

Simulation estimates_from(const Tally& tally, const Setup& setup, const Runnable& model,
                          const StudyData& study, const SimulationOptions& options, Result result) {
  result.backend = setup.backend.name;
  result.details = setup.backend.hardware;
  return estimates_from(tally, setup.bins, setup.horizon, model, study, options, std::move(result));
}

Simulation estimates_from(const Tally& tally, const Bins& bins, double horizon,
                          const Runnable& model, const StudyData& study,
                          const SimulationOptions& options, Result result) {
  if (tally.paths == 0) throw Interrupted();
  const Sample sample(tally, bins, horizon, model.dates);
  const Sampling sampling{
      options.first_path, tally.paths,
      sample.censored(),  tally.paths - sample.finished(),
      tally.sums.stays,   model.is_black_box ? Precision::float64 : options.precision};
  result.sampling = sampling;
  result.seed = options.seed;
  result.horizon = sample.censored() > 0 ? horizon : study.output.horizon;
  add_estimates(sample, model, study, tally.paths, result);
  add_states(tally, bins, study, result);
  add_rounding_error(bins, options.precision, result);
  add_warnings(sampling, model, study, horizon, result);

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

}  // namespace patina::detail
