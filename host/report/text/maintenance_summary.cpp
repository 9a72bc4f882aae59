// A plan of maintenance and its advice, for people to read.
#include <fmt/format.h>

#include <cmath>

#include "host/base/digits.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"
#include "host/output/json.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {
namespace {

/// To four digits, such as "3,200 h".
std::string show_delay(double delay, const std::string& unit) {
  const double shown = detail::rounded(delay, 4);
  if (shown < 1000 || shown > 1e15) return show_time(shown, unit);
  return show_count(static_cast<std::uint64_t>(shown)) + (unit.empty() ? "" : " " + unit) +
         years_aside(Estimate{shown}, unit);
}

}  // namespace

TextRows plan_rows(const detail::StudyData& study, const MaintenancePlan& plan) {
  const Sampling sampling = plan.service.sampling.value_or(Sampling{});
  const std::string& unit = study.time_unit;
  TextRows rows{{"value, by dynamic programming", show(plan.value)},
                {"policy value: what the rule earns", show(plan.policy_value)},
                {"the best fixed date", show_time(plan.fixed_date, unit)},
                {"what that date earns", show(plan.fixed_date_value)},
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
  rows.push_back({with_unit("mean date of the intervention", unit),
                  show_with_years(plan.service.mean_exit_time, unit)});
  rows.push_back(
      {with_unit(fmt::format("none is needed before, at {:.9g}%", 100 * plan.confidence), unit),
       show_with_years(plan.latest_date, unit)});
  rows.emplace_back();
  for (const CurvePoint& point : thinned(plan.service.curve)) {
    rows.push_back({fmt::format("P(intervention by {})", show_time(point.time, study.time_unit)),
                    show_probability(point)});
  }
  return rows;
}

Summary maintenance_summary(const detail::StudyData& study, const MaintenancePlan& plan) {
  const Result& service = plan.service;
  const TextRows method{
      {service.method, fmt::format("{:.2f} s", service.seconds),
       fmt::format("the {} rule, on grids of {} points", detail::name_of(plan.rule.data().kind),
                   show_count(service.sizes.at("points")))},
      {"", "", how_found(service)},
      {"", "", service.backend + ": " + service.details}};
  return Summary()
      .add(study.source + ": " + study.model->facts.description)
      .add(TextTable{method, false})
      .add(TextTable{plan_rows(study, plan), false})
      .add(thinning_note(service.curve))
      .add("± is one standard error, and for the value the solver's own estimate.");
}

std::string advice_in_words(const detail::StudyData& study, const Advice& advice) {
  const detail::StateAxes axes = maintained_model(study).state_axes();
  const std::string jump =
      axes.mode_name.empty() ? "a jump comes" : "the " + axes.mode_name + " changes";
  if (!advice.delay) return fmt::format("Do not intervene before {}.", jump);
  if (*advice.delay == 0) return "Intervene now.";
  return fmt::format("Intervene in {} unless {} first. By then the {} is {:.4g}.",
                     show_delay(*advice.delay, study.time_unit), jump, axes.damage_name(),
                     advice.damage.value_or(NAN));
}

}  // namespace patina::report
