#include "patina/maintenance.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "host/base/control.hpp"
#include "host/base/files/output_file.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/engine/pilot.hpp"
#include "host/methods/maintenance/advice.hpp"
#include "host/methods/maintenance/maintenance_files.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"
#include "host/methods/maintenance/stopping.hpp"

namespace patina {
namespace {

constexpr double notable_share = 0.01;

std::unique_ptr<detail::Degradation> degradation_of(const detail::StudyData& study) {
  return maintained_model(study).degradation(study);
}

void write_whole(const std::filesystem::path& name, std::string_view bytes) {
  detail::OutputFile file(name);
  file.write(bytes);
  file.commit();
}

void expect_same_model(std::uint64_t fingerprint, const Study& study, std::string_view what) {
  if (fingerprint == detail::fingerprint_of(study.data())) return;
  throw InputError(fmt::format("{}: the {} made for another model or horizon. Use this study's.",
                               study.data().source, what));
}

/// Knots in other units than the damage leave it level.
bool is_level(const detail::Maintenance& terms, const detail::StayLog& stays) {
  const double first = terms.reward_at(stays.damage(0));
  for (std::size_t row = 0; row < stays.size(); ++row) {
    if (terms.reward_at(stays.damage(row)) != first ||
        terms.reward_at(stays.stays[row].peak_damage) != first)
      return false;
  }
  return true;
}

void add_plan_warnings(const detail::Maintenance& terms, const detail::GridsData& grids,
                       MaintenancePlan& plan) {
  std::vector<std::string>& warnings = plan.service.warnings;
  if (is_level(terms, grids.fine.stays)) {
    warnings.emplace_back(
        "the reward is the same at every damage that a life reaches. Check the units of its "
        "knots.");
  }
  if (plan.cut_by_jump_limit.value > notable_share) {
    warnings.push_back(
        fmt::format("the limit of {} jumps forces the intervention on {:.3g}% of the paths. Raise "
                    "maintenance.max_jumps, or leave it out.",
                    terms.max_jumps.value_or(0), 100 * plan.cut_by_jump_limit.value));
  }
  if (plan.cut_by_horizon.value > notable_share) {
    warnings.push_back(
        fmt::format("the horizon forces the intervention on {:.3g}% of the paths. Raise "
                    "output.horizon, unless service does end there.",
                    100 * plan.cut_by_horizon.value));
  }
  const double shortfall = plan.value.value - plan.policy_value.value;
  if (shortfall > 0.05 * std::abs(plan.value.value) + 4 * plan.policy_value.error) {
    warnings.emplace_back(
        "the rule earns well below the value, so the grids are too coarse. Raise --points.");
  }
}

}  // namespace

Grids::Grids(detail::GridsData data)
    : data_(std::make_shared<const detail::GridsData>(std::move(data))) {}

Grids Grids::train(const Study& study, int points, std::uint64_t seed, const Control& control) {
  const double typical_stays = detail::run_pilot_on_cpu(study.data()).stays_per_path;
  detail::GridsData data =
      detail::train_grids(*degradation_of(study.data()), typical_stays, points, seed, control);
  data.fingerprint = detail::fingerprint_of(study.data());
  return Grids(std::move(data));
}

Grids Grids::read(const std::filesystem::path& file, const Study& study) {
  return Grids(detail::read_grids(file, study.data()));
}

void Grids::write(const std::filesystem::path& file) const { write_whole(file, file_of(*data_)); }

Rule::Rule(detail::RuleData data)
    : data_(std::make_shared<const detail::RuleData>(std::move(data))) {}

Rule Rule::read(const std::filesystem::path& file, const Study& study) {
  return Rule(detail::read_rule(file, study.data()));
}

void Rule::write(const std::filesystem::path& file) const { write_whole(file, file_of(*data_)); }

MaintenancePlan maintain(const Study& study, const MaintenanceOptions& options,
                         const Control& control) {
  const detail::Stopwatch stopwatch;
  const detail::Maintenance& terms = detail::maintenance_of(study.data());
  detail::check(options.simulation);
  if (!(options.confidence > 0 && options.confidence < 1))
    throw InputError("the confidence must lie between 0 and 1, such as 0.95");
  const Grids grids = options.grids
                          ? *options.grids
                          : Grids::train(study, options.points, options.simulation.seed, control);
  const detail::GridsData& data = grids.data();
  expect_same_model(data.fingerprint, study, "grids were");

  auto [rule, value, grid_error] =
      detail::solve_stopping(*degradation_of(study.data()), data, terms, options.rule, control);
  MaintenancePlan plan{Rule(std::move(rule))};
  detail::simulate_policies(study.data(), options, control, plan);
  // The rule is fitted to the grids' own stays, which flatters it as much as it loses on others.
  plan.value = {value, grid_error + 2 * std::abs(value - plan.policy_value.value) +
                           4 * plan.policy_value.error};

  plan.service.method = "maintain";
  plan.service.sizes = {{"points", data.points},
                        {"cells", data.fine.tree.cells()},
                        {"lives", data.lives},
                        {"grids_seed", data.seed}};
  add_plan_warnings(terms, data, plan);
  plan.service.seconds = stopwatch.seconds();
  return plan;
}

Advice advise(const Study& study, const Rule& rule, const ObservedState& state) {
  const detail::StudyData& data = study.data();
  expect_same_model(rule.data().fingerprint, study, "rule was");
  Advice advice = detail::advice_for(detail::read_observed_state(state, data, rule.data().terms),
                                     rule.data(), *degradation_of(data), data.output.horizon);
  if (data.maintenance && *data.maintenance != rule.data().terms) {
    advice.warnings.push_back(fmt::format(
        "the rule was made for another reward, discount or limit on jumps than {} now has, and "
        "answers for its own. Run `patina maintain --save-rule` again to update it.",
        data.source));
  }
  return advice;
}

}  // namespace patina
