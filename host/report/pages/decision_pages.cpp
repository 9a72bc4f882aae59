#include <fmt/format.h>

#include <algorithm>

#include "host/report/decisions.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/text/numbers.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_states_mapped = 3000, most_inputs_drawn = 20;

Figure rule_map(const detail::ActedModel& model, const detail::RulePicture& picture) {
  Chart chart{"The action against the state",
              "Sampled states, with what the rule does in each.",
              {picture.quantity},
              {picture.second_quantity.empty() ? "0 to wait, or the action's number"
                                               : picture.second_quantity},
              {{"wait", 6, Mark::cloud}}};
  for (const detail::Action& action : model.actions)
    chart.series.push_back({action.name, (chart.series.size() - 1) % 6, Mark::cloud});
  for (std::size_t i = 0; i < picture.map.size();
       i += picture.map.size() / most_states_mapped + 1) {
    const auto& [x, y, action] = picture.map[i];
    chart.series[action ? *action + 1 : 0].points.push_back({x, y});
  }
  std::erase_if(chart.series, [](const Series& one) { return one.points.empty(); });
  return draw(chart);
}

Figure interval_figure(const detail::StudyData& study, const detail::ActionPlan& plan) {
  Series fixed{"a fixed interval", 1, Mark::joined_symbols}, rule{"the rule", 0, Mark::dashes};
  for (const auto& [one, cost] : plan.intervals) {
    fixed.points.push_back(point_of(one.interval, cost));
    rule.points.push_back({one.interval, plan.under_policy.cost.value});
  }
  return draw({"Fixed intervals",
               "Their costs, on common random numbers.",
               {with_unit("interval", study.time_unit), true},
               {"cost", true},
               {fixed, rule}});
}

}  // namespace

Page decision_page(const detail::StudyData& study, const detail::ActionPlan& plan) {
  Page page{study.source + ": repeated maintenance",
            rule_in_words(study, plan),
            Mood::plain,
            {{"cost of the rule", show(plan.under_policy.cost)},
             {"of the best fixed interval", show(plan.interval_cost)},
             {"with no action", show(plan.left_alone.cost)}},
            plan.run.warnings,
            {rule_map(*study.actions, plan.picture), interval_figure(study, plan)},
            decision_summary(study, plan)};
  page.warn(study.warnings);
  return page;
}

Page decision_page(const detail::StudyData& study, const detail::Optimum& optimum) {
  const std::string& name = optimum.problem.minimized;
  Page page{study.source + ": the least " + name,
            optimum_in_words(optimum),
            optimum.is_feasible ? Mood::plain : Mood::bad,
            {{"mean of " + name, show(optimum.objective)}, {"risk", show(optimum.risk)}},
            optimum.run.warnings,
            {},
            decision_summary(study, optimum)};
  page.warn(study.warnings);
  for (const detail::OptimalKey& one : optimum.keys) {
    Series costs{"", 0, Mark::joined_symbols}, risks{"risk", 0, Mark::joined_symbols},
        limit{"its limit", 1, Mark::dashes};
    for (const auto& [value, objective, risk] : one.profile) {
      costs.points.push_back(point_of(value, objective));
      if (risk.value > 0) risks.points.push_back(point_of(value, risk));
      if (optimum.problem.risk) limit.points.push_back({value, *optimum.problem.risk});
    }
    const std::vector<Milestone> best{{"optimum", one.value}};
    const std::string caption =
        "On the search's own paths, with any other parameters at their optimum.";
    page.add({draw({"Cost against " + one.key.name,
                    caption,
                    {one.key.name},
                    {"mean of " + name},
                    {costs},
                    best})});
    if (!risks.points.empty())
      page.add({draw({"Risk against " + one.key.name,
                      caption,
                      {one.key.name},
                      {"P(failed)", true},
                      limit.points.empty() ? std::vector{risks} : std::vector{risks, limit},
                      best})});
  }
  return page;
}

Page decision_page(const detail::StudyData& study, const detail::Sensitivity& sensitivity) {
  std::vector<Bar> totals, firsts;
  for (const auto& [input, first, total] : sensitivity.indices) {
    if (totals.size() == most_inputs_drawn) break;
    totals.push_back({input, std::max(total.value, 0.0), fmt::format("{:.3f}", total.value)});
    firsts.push_back({input, std::max(first.value, 0.0), fmt::format("{:.3f}", first.value)});
  }
  Page page{study.source + ": what matters most",
            fmt::format("For {}, {} matters most.", sensitivity.output, totals.front().label),
            Mood::plain,
            {{"mean", show(sensitivity.mean)}, {"sd", show(sensitivity.sd)}},
            sensitivity.run.warnings,
            {draw_bars("Total indices", "The share of the variance in which an input has any part.",
                       totals),
             draw_bars("First indices", "The share that it explains alone.", firsts)},
            decision_summary(study, sensitivity)};
  page.warn(study.warnings);
  return page;
}

}  // namespace patina::report
