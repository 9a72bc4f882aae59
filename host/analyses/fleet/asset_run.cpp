#include "host/analyses/fleet/asset_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/engine/estimates.hpp"
#include "host/engine/pilot.hpp"
#include "host/engine/rounds.hpp"
#include "host/engine/runner.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t paths_of_asset_pilot = 32;

/// The sums hold lives this many times the longest that the bins were laid out for.
constexpr double reach_of_sums = 4096;
constexpr std::uint32_t most_widenings = 2;

}  // namespace

void AssetRun::begin(const AssetRules& rules) {
  try {
    numbers_ = rules.engine.numbers_of(asset);
  } catch (const InputError& error) {
    return give_up(error.what());
  }
  numerics_ = rules.numerics;
  if (rules.audit) {
    AssetAudit audit = rules.audit(numbers_.parameters.data());
    if (audit.needed != progress.way.arithmetic && !progress.tally)
      return move_on({audit.needed, progress.way.stiffness});
    numerics_ = std::move(audit.numerics);
  }
  if (!progress.tally) run_pilot(rules);
  const std::uint64_t first =
      rules.options.target_error ? first_round(rules.engine.model, rules.limit) : rules.limit;
  progress.round = std::max(std::min(std::max(progress.round, first), rules.limit), paths());
}

void AssetRun::run_pilot(const AssetRules& rules) {
  const FamilyEngine& engine = rules.engine;
  const Output& output = engine.study.output;
  Experiment experiment = numbers_.experiment(horizon_of(output));
  experiment.seed = pilot_seed;
  std::array<double, paths_of_asset_pilot> all{};
  const std::span times = std::span(all).first(engine.model.has_draws ? all.size() : 1);
  engine.on_one_thread->exit_times(experiment, 0, times);
  const auto [earliest, latest] = std::ranges::minmax(times);
  if (earliest == unfinished_time) {
    if (retries_unfinished(rules)) return;
    return give_up(
        fmt::format("it practically never fails: paths are still sound after {}. Check the "
                    "units of its values, or set a shorter output.horizon.",
                    engine.model.limits));
  }
  if (!output.horizon && std::isinf(latest)) {
    return give_up(
        "on some paths it practically never fails. Set output.horizon to the last time of "
        "interest.");
  }
  progress.latest = std::max(latest, output.times.back() / reach_of_sums);
  progress.earliest =
      earliest > 0 ? earliest : 1e-4 * std::min(progress.latest, horizon_of(output));
  progress.lay_out(output, engine.model.state_scales
                               ? engine.model.state_scales(experiment, 4 * times.size(), {})
                               : std::vector<StateScale>());
}

/// A limit on steps may be a sign of stiffness. The other integrator is kept if it finishes all
/// paths.
bool AssetRun::retries_unfinished(const AssetRules& rules) {
  const auto* const model = rules.engine.study.view<NumericsView>();
  const PathWay& way = progress.way;
  if (way.stiffness == PathWay::tries_stiff) {
    move_on({way.arithmetic, PathWay::gave_up_stiff});
  } else if (way.stiffness == PathWay::as_studied && model != nullptr && model->as_stiff()) {
    move_on({way.arithmetic, PathWay::tries_stiff});
  }
  return stage == moves_on;
}

bool AssetRun::has_faulted() const {
  return progress.tally && has_fault(*progress.tally, progress.bins);
}

std::uint64_t AssetRun::wanted() const {
  return stage != running || has_faulted() ? 0 : progress.round - paths() - awaited_;
}

Piece AssetRun::take(std::uint64_t count, const AssetRules& rules) {
  const PathRange range{rules.options.first_path + paths() + awaited_, count};
  awaited_ += count;
  return rules.engine.piece_of(numbers_, progress, range);
}

void AssetRun::receive(const Tally& tally) {
  awaited_ -= tally.paths;
  if (progress.tally) *progress.tally += tally;
}

void AssetRun::review(const AssetRules& rules) {
  if (!progress.tally) return;
  const FamilyEngine& engine = rules.engine;
  const Output& output = engine.study.output;
  const Bins& bins = progress.bins;
  const Tally& tally = *progress.tally;
  const double horizon = effective_horizon(bins, output);
  if (has_faulted()) {
    const Arithmetic& used = progress.way.arithmetic;
    if (used.precision == Precision::float32 && rules.options.precision == Precision::automatic)
      return move_on({{Precision::float64, used.tolerance}, progress.way.stiffness});
    return give_up(first_fault(*engine.on_one_thread, numbers_.experiment(horizon),
                               {rules.options.first_path, tally.paths}, bins, engine.model));
  }
  if (tally.counts[bins.grid.unfinished_bin()] > 0 && retries_unfinished(rules)) return;
  if (tally.counts[bins.grid.censored_bin] > 0 && horizon < horizon_of(output) &&
      progress.widenings < most_widenings) {
    ++progress.widenings;
    progress.latest *= reach_of_sums;
    if (rules.options.target_error) progress.round = first_round(engine.model, rules.limit);
    return progress.lay_out(output, bins.state_scales);
  }
  Result found;
  if (rules.options.target_error) {
    const Round next = next_round(Sample(tally, bins, horizon), tally.paths, rules.limit,
                                  engine.model, engine.study, rules.options);
    if (next.paths > tally.paths) {
      progress.round = next.paths;
      return;
    }
    found.converged = next.shortfall.empty();
    if (!found.converged) found.warnings.push_back(next.shortfall);
  }
  conclude(rules, std::move(found));
}

void AssetRun::interrupt(const AssetRules& rules) {
  if (stage != running || paths() == 0 || has_faulted()) return;
  Result found;
  found.partial = true;
  conclude(rules, std::move(found));
}

void AssetRun::move_on(const PathWay& way) {
  progress = {.way = way};
  stage = moves_on;
}

void AssetRun::give_up(std::string why) {
  result = {.error = std::move(why), .partial = false};
  stage = done;
}

void AssetRun::conclude(const AssetRules& rules, Result found) {
  if (!progress.tally) return;
  const FamilyEngine& engine = rules.engine;
  const Output& output = engine.study.output;
  const SimulationOptions used{.seed = numbers_.seed,
                               .first_path = rules.options.first_path,
                               .precision = progress.way.arithmetic.precision};
  found = estimates_from(*progress.tally, progress.bins, effective_horizon(progress.bins, output),
                         engine.model, engine.study, used, std::move(found))
              .result;
  numerics_.add_to(found, output);
  result = {.error = "",
            .partial = found.partial,
            .converged = found.converged,
            .sampling = found.sampling.value_or(Sampling{}),
            .horizon = found.horizon,
            .mean_exit_time = found.mean_exit_time,
            .sd_exit_time = found.sd_exit_time,
            .quantiles = {found.quantiles.begin(), found.quantiles.end()},
            .failure_modes = {found.failure_modes.begin(), found.failure_modes.end()},
            .states = std::move(found.states),
            .warnings = std::move(found.warnings)};
  result.failure_probability.reserve(found.curve.size());
  for (const CurvePoint& point : found.curve)
    result.failure_probability.push_back(
        {point.failure_probability, point.interval.value_or(Interval{})});
  stage = done;
}

}  // namespace patina::detail
