#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/methods/maintenance/advice.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_cells_drawn = 1500, most_modes_named = 6;

/// The rule's delay, and the damage by then, for the middle of each cell.
std::array<Chart, 2> rule_charts(const detail::StudyData& study, const detail::RuleData& rule) {
  const detail::StateAxes axes = maintained_model(study).state_axes();
  const ChartAxis damage{axes.damage_name() + " just after a jump"};
  const std::string caption = "From each of the grids' states, unless a jump comes first.";
  std::array charts{
      Chart{
          "The stopping rule: when", caption, damage, {with_unit("delay", study.time_unit), true}},
      Chart{
          "The stopping rule: at what damage", caption, damage, {axes.damage_name() + " by then"}}};
  const std::size_t colours = axes.modes.size() > most_modes_named ? 1 : axes.modes.size();
  for (Chart& chart : charts) {
    for (std::size_t i = 0; i < std::max<std::size_t>(colours, 1); ++i)
      chart.series.push_back({colours > 1 ? axes.modes[i] : "", i, Mark::cloud});
  }
  const auto model = maintained_model(study).degradation(study);
  const std::size_t dimension = model->dimension(), cells = rule.tree.cells();
  for (std::size_t cell = 0; cell < cells; cell += cells / most_cells_drawn + 1) {
    detail::Observed middle{{}, std::vector<std::string>(dimension)};
    for (std::size_t at = cell * dimension; at < (cell + 1) * dimension; ++at)
      middle.state.push_back(std::midpoint(rule.lowest[at], rule.highest[at]));
    if (!std::isfinite(middle.state[1])) continue;  // nothing was sampled there
    const Advice advice = advice_for(middle, rule, *model, study.output.horizon);
    const std::size_t colour = colours > 1 ? static_cast<std::size_t>(middle.state[0]) : 0;
    charts[0].series[colour].points.push_back({middle.state[1], advice.delay.value_or(NAN)});
    charts[1].series[colour].points.push_back({middle.state[1], advice.damage.value_or(NAN)});
  }
  return charts;
}

Figure reward_figure(const detail::StudyData& study, const detail::Maintenance& terms) {
  Series knots{"", 0, Mark::joined_symbols};
  for (const auto& [damage, reward] : terms.reward) knots.points.push_back({damage, reward});
  return draw({"Reward",
               "Of an intervention, before any discount. There is none after failure.",
               {maintained_model(study).state_axes().damage_name()},
               {"reward"},
               {knots}});
}

Figure dates_figure(const MaintenancePlan& plan, const std::string& unit) {
  std::vector<ChartPoint> points = failure_points(plan.service.curve);
  for (const auto& [probability, time] : plan.service.quantiles) {
    if (time) points.push_back({time->value, probability});
  }
  std::ranges::sort(points, {}, &ChartPoint::x);
  Chart chart{"Dates of the intervention",
              "Under the rule, at the study's times and at its quantiles.",
              time_axis(unit),
              {"P(intervention by then)"},
              {{"", 0, Mark::joined_symbols, points}},
              {{"best fixed date", plan.fixed_date}}};
  if (plan.latest_date) {
    chart.milestones.push_back(
        {fmt::format("none needed, at {:.9g}%", 100 * plan.confidence), plan.latest_date->value});
  }
  return draw(chart);
}

}  // namespace

Page maintenance_page(const Study& study, const MaintenancePlan& plan) {
  const detail::StudyData& data = study.data();
  const std::string& unit = data.time_unit;
  const auto [when, where] = rule_charts(data, plan.rule.data());
  Page page{
      data.source + ": maintenance of " + data.model->facts.description,
      fmt::format("The rule earns {}, where the best fixed date earns {}.", show(plan.policy_value),
                  show(plan.fixed_date_value)),
      plan.service.converged ? Mood::plain : Mood::doubtful,
      {{"mean date of the intervention", show_duration(plan.service.mean_exit_time, unit)},
       {fmt::format("none is needed before, at {:.9g}%", 100 * plan.confidence),
        show_duration(plan.latest_date, unit)},
       {"P(failure before the intervention)",
        show_share(plan.failure_before_intervention, plan.service.sampling.value_or(Sampling{}))}},
      plan.service.warnings,
      {draw(when), draw(where), dates_figure(plan, unit),
       reward_figure(data, plan.rule.data().terms)},
      maintenance_summary(data, plan)};
  page.warn(data.warnings);
  return page;
}

Page advice_page(const Study& study, const Rule& rule, const ObservedState& state,
                 const Advice& advice) {
  const detail::StudyData& data = study.data();
  Page page{.title = data.source + ": advice for " + data.model->facts.description,
            .verdict = advice_in_words(data, advice),
            .warnings = advice.warnings};
  page.warn(data.warnings);
  for (const auto& [name, value] : state) page.headlines.push_back({name, value});
  const double damage = read_observed_state(state, data, rule.data().terms).state[1];
  for (Chart& chart : rule_charts(data, rule.data())) {
    chart.milestones = {{"observed", damage}};
    page.add({draw(chart)});
  }
  page.add({reward_figure(data, rule.data().terms)});
  return page;
}

}  // namespace patina::report
