#include "host/decisions/actions/action_plan.hpp"

#include <algorithm>

#include "host/base/control.hpp"
#include "host/decisions/actions/policy_iteration.hpp"
#include "host/decisions/actions/rule_picture.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/methods/quantization/quantization.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t explored_for_a_point = 64, least_explored = 1 << 14, most_explored = 1 << 20;
constexpr double usual_cost_error = 1e-3, usual_stays = 4e7;
constexpr std::uint64_t trial_paths = 1 << 15, least_paths = 256;

/// Intervals from a thirtieth of a life to four lives, and then ever closer to the best.
void find_best_interval(const ActedModel& model, double life, PolicyPaths& paths,
                        std::uint64_t seed, std::uint64_t count, ActionPlan& plan) {
  double least = HUGE_VAL;
  const auto tried = [&](double interval, std::size_t action) {
    if (model.every) interval = std::max(std::round(interval / *model.every), 1.0) * *model.every;
    const auto is_same = [&](const auto& one) {
      return one.first.interval == interval && one.first.action == action;
    };
    if (std::ranges::any_of(plan.intervals, is_same)) return;
    const auto& [fixed, cost] = plan.intervals.emplace_back(
        FixedInterval{interval, action}, paths.value({{interval, action}}, seed, count).cost);
    if (cost.value < least) least = cost.value, plan.best_interval = fixed;
  };
  // A partial repair alone may never renew, so that its paths are long; it is tried only if nothing
  // renews.
  const bool any_renews =
      std::ranges::any_of(model.actions, [](const Action& one) { return !one.effect; });
  for (std::size_t action = 0; action < model.actions.size(); ++action) {
    for (int step = -5; step <= 2 && !(any_renews && model.actions[action].effect); ++step)
      tried(life * std::exp2(step), action);
  }
  for (const double reach : {0.5, 0.25, 0.12, 0.06}) {
    const auto [interval, action] = plan.best_interval;
    tried(interval * std::exp2(-reach), action), tried(interval * std::exp2(reach), action);
  }
  std::erase_if(plan.intervals,
                [&](const auto& one) { return one.first.action != plan.best_interval.action; });
  std::ranges::sort(plan.intervals, {}, [](const auto& one) { return one.first.interval; });
}

void value_on_paths(const ActedModel& model, const ExploredStates& explored, PolicyPaths& paths,
                    const SimulationOptions& options, ActionPlan& plan) {
  const auto affordable = static_cast<std::uint64_t>(
      usual_stays / explored.stays / paths.lives_a_path / (model.spec.may_be_costly ? 8 : 1));
  const std::uint64_t most = options.paths.value_or(
      options.target_error ? 1'000'000'000 : std::max(affordable, least_paths));
  const std::uint64_t trial = std::min(std::clamp(affordable / 64, least_paths, trial_paths), most);
  const auto paths_for = [&](std::optional<FixedInterval> fixed, double error, std::uint64_t cap) {
    const Estimate rough = paths.value(fixed, mixed(options.seed, 2), trial).cost;
    const double needed =
        1.1 * static_cast<double>(trial) * std::pow(rough.error / (error * rough.value), 2);
    return std::max(
        static_cast<std::uint64_t>(std::min(static_cast<double>(cap), needed >= 0 ? needed : 0)),
        trial);
  };
  const std::uint64_t count =
      options.paths && !options.target_error
          ? most
          : paths_for({}, options.target_error.value_or(usual_cost_error), most);
  plan.under_policy = paths.value({}, mixed(options.seed, 3), count);
  plan.left_alone = paths.value(FixedInterval{}, mixed(options.seed, 4),
                                paths_for(FixedInterval{}, 2 * usual_cost_error, count / 8));
  find_best_interval(model, explored.life, paths, mixed(options.seed, 5),
                     std::max(trial, count / 32), plan);
  plan.interval_cost =
      paths.value(plan.best_interval, mixed(options.seed, 6), std::max(trial, count / 4)).cost;
  if (plan.left_alone.cost.value < plan.interval_cost.value)
    plan.best_interval = {}, plan.interval_cost = plan.left_alone.cost;
  plan.run.sizes["paths"] = count;
  plan.run.converged =
      !options.target_error ||
      plan.under_policy.cost.error <= 1.2 * *options.target_error * plan.under_policy.cost.value;
}

}  // namespace

ActionPlan plan_actions(const StudyData& study, int points, const SimulationOptions& options,
                        const Control& control) {
  const Stopwatch stopwatch;
  check(options);
  check(QuantizationOptions{points, options.seed});
  const ActedModel& model = *study.actions;
  if (model.spec.variables.size() > max_variables)
    throw InputError(study.source +
                     ": this model has too many variables for a rule. Give it fewer units.");
  const Relevance relevance(model);
  const StayRunner runner(model, relevance);
  const auto size = static_cast<std::size_t>(points);
  ExploredStates explored =
      explore(model, runner, std::clamp(explored_for_a_point * size, least_explored, most_explored),
              mixed(options.seed, 0), control);
  DecisionGrid grid = build_grid(model, relevance, runner, explored, size / 8 + 1, nullptr,
                                 mixed(options.seed, 7), control);
  solve_grid(model, grid, control);
  const RoughRule rough = rough_rule_of(model, grid);
  explore_along(rough, model, runner, mixed(options.seed, 8), control, explored);
  grid =
      build_grid(model, relevance, runner, explored, size, &rough, mixed(options.seed, 1), control);
  const double cost = solve_grid(model, grid, control);
  grid.policy.fingerprint = fingerprint_of(study), grid.policy.terms = terms_of(study);

  SimulationOptions sized = options;
  sized.paths = options.paths.value_or(4'000'000);
  PolicyPaths paths(study, relevance, grid.policy, explored, sized, control);
  ActionPlan plan{.run = paths.provenance(options.seed),
                  .policy = grid.policy,
                  .picture = picture_of(model, relevance, grid)};
  plan.run.sizes = {{"points", size}, {"cells", grid.cells.size()}};
  plan.run.horizon = model.horizon;
  value_on_paths(model, explored, paths, options, plan);

  // The rule is fitted to the grid's own samples, which flatters it about as much as it loses on
  // others.
  const Estimate& simulated = plan.under_policy.cost;
  plan.cost = {cost,
               2 * std::abs(cost - simulated.value) + 3 * simulated.error + 1e-3 * std::abs(cost)};
  const Estimate saving = saving_of(plan.interval_cost, simulated);
  if (std::abs(cost - simulated.value) > 0.03 * std::abs(cost) + 4 * simulated.error ||
      saving.value < -4 * saving.error - 0.005 * simulated.value)
    plan.run.warnings.emplace_back(
        "the rule's cost is well off the least that the grid or a fixed interval promises, so the "
        "grid is too coarse. Raise --points.");
  if (study.output.horizon && !model.horizon)
    plan.run.warnings.emplace_back(
        "with no discount_rate the costs are those of the long run, so output.horizon is not "
        "used.");
  if (!plan.run.converged)
    plan.run.warnings.emplace_back("the target error was not reached. Raise --paths.");
  plan.run.seconds = stopwatch.seconds();
  return plan;
}

}  // namespace patina::detail
