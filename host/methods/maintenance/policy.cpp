// Simulates what a maintenance policy earns.
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "host/base/control.hpp"
#include "host/base/digits.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/pilot.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"
#include "host/methods/maintenance/stopping.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t default_policy_paths = 1'000'000;

// The fixed date is chosen on one set of paths and valued on another, and the rule on a third.
constexpr std::uint64_t search_stream = 0xDA7E'0000'0000'0000;
constexpr std::uint64_t fixed_date_stream = 0xDA7E'1000'0000'0000;

/// It intervenes at the last date alone, however many jumps have passed.
RuleData blind_rule(Maintenance terms) {
  terms.max_jumps.reset();
  return {.terms = std::move(terms)};
}

/// Scans dates across the lives, and then ever closer around the best, all on the same paths.
double best_fixed_date(const UnderRule& model, const StudyData& study, const RuleData& blind,
                       std::uint64_t seed, const Control& control) {
  constexpr int even_steps = 48, halvings = 16, zoom_steps = 8;
  const Pilot lives = run_pilot_on_cpu(study);
  const Bins bins = make_bins(lives, study.output);
  const double latest = std::min(lives.quantiles.back(), horizon_of(study.output));
  const auto earnings = [&](double date, double stays) {
    throw_if_stopped(control);
    const auto paths = static_cast<std::uint64_t>(std::max(stays / lives.stays_per_path, 1000.0));
    const auto simulator =
        model(blind, date).on_cpu(instruction_sets().front(), thread_count(control));
    return simulator->tally({seed ^ search_stream, latest}, {0, paths}, bins).sums.payoffs;
  };

  std::vector<double> dates;
  for (int i = 0; i <= even_steps; ++i) dates.push_back(latest * i / even_steps);
  for (int i = 1; i <= halvings; ++i) dates.push_back(std::ldexp(latest / even_steps, -i));
  double best = 0;
  for (const double stays : {2e5, 1e6, 1e6, 1e6}) {
    for (double& date : dates) date = std::min(rounded(date, 4), latest);
    sort_distinct(dates);
    std::vector<uint128> earned;
    earned.reserve(dates.size());
    for (const double date : dates) earned.push_back(earnings(date, stays));
    const auto at = dates.begin() + (std::ranges::max_element(earned) - earned.begin());
    best = *at;
    const double from = at == dates.begin() ? best : at[-1];
    const double to = at + 1 == dates.end() ? best : at[1];
    dates = {best};
    for (int i = 0; i <= zoom_steps; ++i)
      dates.push_back(std::lerp(from, to, 1.0 * i / zoom_steps));
  }
  return best;
}

Estimate in_rewards(const Estimate& payoff, const Maintenance& terms) {
  return {payoff.value * terms.reward_scale(), payoff.error * terms.reward_scale()};
}

void add_fixed_date(const UnderRule& model, const StudyData& study, SimulationOptions options,
                    const Control& control, MaintenancePlan& plan) {
  const RuleData blind = blind_rule(plan.rule.data().terms);
  plan.fixed_date = best_fixed_date(model, study, blind, options.seed, control);
  options.seed ^= fixed_date_stream;
  options.on_exit_times = nullptr;
  const Simulation run = simulate_model(model(blind, plan.fixed_date), study, options, control);
  if (run.result.partial) throw Interrupted();
  plan.fixed_date_value = in_rewards(run.payoff, blind.terms);
}

}  // namespace

void simulate_policies(const StudyData& given, const MaintenanceOptions& options,
                       const Control& control, MaintenancePlan& plan) {
  SimulationOptions simulation = options.simulation;
  if (!simulation.paths && !simulation.target_error) simulation.paths = default_policy_paths;
  const Numerics numerics = choose_numerics(given, simulation, control);
  const StudyData study = with_arithmetic(given, numerics.arithmetic);
  simulation.precision = numerics.arithmetic.precision;
  const UnderRule model = maintained_model(study).under_rule(simulation.precision);
  add_fixed_date(model, study, simulation, control, plan);

  StudyData asked = study;
  const double risk = rounded(1 - options.confidence, 12);
  asked.output.quantiles.push_back(risk);
  sort_distinct(asked.output.quantiles);
  const RuleData& rule = plan.rule.data();
  Simulation run = simulate_model(model(rule, study.output.horizon.value_or(infinity)), asked,
                                  simulation, control);
  numerics.add_to(run.result, study.output);
  const auto share = [&](Ending ending) { return run.causes.at(static_cast<std::size_t>(ending)); };
  plan.policy_value = in_rewards(run.payoff, rule.terms);
  plan.failure_before_intervention = share(Ending::by_failure);
  plan.cut_by_jump_limit = share(Ending::at_jump_limit);
  plan.cut_by_horizon = share(Ending::at_last_date);
  plan.confidence = options.confidence;
  plan.latest_date = std::ranges::find(run.result.quantiles, risk, &Quantile::probability)->time;
  plan.gain = {plan.policy_value.value - plan.fixed_date_value.value,
               std::hypot(plan.policy_value.error, plan.fixed_date_value.error)};
  plan.service = std::move(run.result);
}

}  // namespace patina::detail
