#include "host/cli/maintenance_summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/cli/layout.hpp"
#include "host/cli/summary.hpp"
#include "host/common/digits.hpp"
#include "host/common/rule.hpp"
#include "host/io/maintenance_json.hpp"
#include "host/io/observed_state.hpp"

namespace patina::cli {
namespace {

Rows plan_rows(const detail::StudyData& study, const MaintenancePlan& plan) {
  const Sampling sampling = plan.service.sampling.value_or(Sampling{});
  const std::string unit = study.time_unit.empty() ? "" : " (" + study.time_unit + ")";
  Rows rows{{"value, by dynamic programming", show(plan.value)},
            {"policy value: what the rule earns", show(plan.policy_value)},
            {"the best fixed date, " + show_time(plan.fixed_date, study.time_unit) + ", earns",
             show(plan.fixed_date_value)},
            {"gain over that date", show(plan.gain)},
            {},
            {"P(failure before the intervention)",
             show_share(plan.failure_before_intervention, sampling)}};
  if (const auto limit = plan.rule.data().terms.max_jumps) {
    rows.push_back({fmt::format("P(intervention forced at jump {})", *limit),
                    show_share(plan.cut_by_jump_limit, sampling)});
  }
  if (study.output.horizon)
    rows.push_back(
        {"P(intervention forced at the horizon)", show_share(plan.cut_by_horizon, sampling)});
  rows.push_back({"mean date of the intervention" + unit, show(plan.service.mean_exit_time)});
  rows.push_back({fmt::format("none is needed before, at {:.9g}%{}", 100 * plan.confidence, unit),
                  show(plan.latest_date)});
  rows.emplace_back();
  for (const CurvePoint& point : thinned(plan.service.curve)) {
    rows.push_back({fmt::format("P(intervention by {})", show_time(point.time, study.time_unit)),
                    show_probability(point)});
  }
  return rows;
}

/// To four digits, such as "3,200 h".
std::string show_delay(double delay, const std::string& unit) {
  const double shown = detail::rounded(delay, 4);
  if (shown < 1000 || shown > 1e15) return show_time(shown, unit);
  return show_count(static_cast<std::uint64_t>(shown)) + (unit.empty() ? "" : " " + unit);
}

}  // namespace

std::string summary(const detail::StudyData& study, const MaintenancePlan& plan) {
  const Result& service = plan.service;
  const Rows method{
      {service.method, fmt::format("{:.2f} s", service.seconds),
       fmt::format("the {} rule, on grids of {} points", detail::name_of(plan.rule.data().kind),
                   show_count(service.sizes.at("points")))},
      {"", "", how_found(service)},
      {"", "", service.backend + ": " + service.details}};
  return fmt::format(
      "{}: {}\n\n{}\n{}{}\n± is one standard error, and for the value the solver's own estimate.\n",
      study.source, describe(study.model), aligned(method), aligned(plan_rows(study, plan)),
      thinning_note(service.curve));
}

std::string summary(const detail::StudyData& study, const Advice& advice) {
  const detail::StateAxes axes = detail::state_axes(study.model);
  const bool is_named = !axes.mode_name.empty();
  const std::string jump = is_named ? "the " + axes.mode_name + " changes" : "a jump comes";
  if (!advice.delay) return fmt::format("Do not intervene before {}.\n", jump);
  if (*advice.delay == 0) return "Intervene now.\n";
  return fmt::format("Intervene in {} unless {} first. By then the {} is {:.4g}.\n",
                     show_delay(*advice.delay, study.time_unit), jump,
                     is_named ? axes.numbers.front().name : "damage", advice.damage.value_or(NAN));
}

}  // namespace patina::cli
