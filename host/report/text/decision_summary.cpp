#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/base/digits.hpp"
#include "host/report/decisions.hpp"
#include "host/report/text/numbers.hpp"

namespace patina::report {
namespace {

std::string heading_of(const detail::StudyData& study, const Result& run, const std::string& work) {
  return fmt::format("{}: {}\n{}, in {:.2g} s on {} ({})", study.source,
                     study.model->facts.description, work, run.seconds, run.backend, run.details);
}

std::string to_digits(double value, int digits) {
  return fmt::format("{:.8g}", detail::rounded(value, digits));
}

std::string range_in_words(const detail::ActionRange& range, const std::string& quantity) {
  const std::string from = to_digits(range.from, 4), to = to_digits(range.to, 4);
  if (std::isinf(range.from) && std::isinf(range.to)) return "always";
  if (std::isinf(range.to)) return fmt::format("once {} reaches {}", quantity, from);
  return std::isinf(range.from)
             ? fmt::format("while {} is under {}", quantity, to)
             : fmt::format("while {} is from {} to under {}", quantity, from, to);
}

}  // namespace

std::string rule_in_words(const detail::StudyData& study, const detail::ActionPlan& plan) {
  const auto& [quantity, second, map, ranges, mode_name] = plan.picture;
  if (!ranges)
    return "The rule is more than a few thresholds. --report maps it, and `patina advise` applies "
           "it.";
  if (ranges->empty()) return "The rule: never act.";
  std::vector<std::string> parts;
  for (const detail::ActionRange& range : *ranges)
    parts.push_back((range.mode ? fmt::format("if {} is {:g}, ", mode_name, *range.mode) : "") +
                    study.actions->actions[range.action].name + ' ' +
                    range_in_words(range, quantity));
  return fmt::format("The rule{}: {}.", study.actions->every ? ", at each inspection" : "",
                     fmt::join(parts, "; "));
}

Summary decision_summary(const detail::StudyData& study, const detail::ActionPlan& plan) {
  const detail::ActedModel& model = *study.actions;
  const std::string& unit = study.time_unit;
  const std::string per_time =
      unit.empty() ? "per unit of time" : "per unit of time (" + unit + ')';
  const std::string until = model.horizon ? "up to " + show_time(*model.horizon, unit) : per_time;
  const Estimate& own = plan.under_policy.cost;
  const auto saved = [&](const Estimate& other) {
    const Estimate saving = detail::saving_of(other, own);
    return other.value > 0
               ? fmt::format("{} ({:.1f}%)", show(saving), 100 * saving.value / other.value)
               : show(saving);
  };
  const auto& [interval, action] = plan.best_interval;
  const TextRows costs{
      {"",
       model.discount_rate == 0 ? "cost " + per_time
       : model.horizon          ? "discounted cost " + until
                                : "discounted cost, for ever",
       "the rule saves"},
      {"least, by dynamic programming", show(plan.cost)},
      {"the rule, on fresh paths", show(own)},
      {interval < HUGE_VAL ? fmt::format("{} every {}{}", model.actions[action].name,
                                         to_digits(interval, 3), unit.empty() ? "" : ' ' + unit)
                           : "no fixed interval pays",
       show(plan.interval_cost), saved(plan.interval_cost)},
      {model.on_failure ? "run to failure" : "no action", show(plan.left_alone.cost),
       saved(plan.left_alone.cost)}};
  TextRows counts{{"expected " + until, "under the rule", "with no action"}};
  if (model.on_failure)
    counts.push_back(
        {"failures", show(plan.under_policy.counts.back()), show(plan.left_alone.counts.back())});
  for (std::size_t i = 0; i < model.actions.size(); ++i)
    counts.push_back({model.actions[i].name, show(plan.under_policy.counts[i])});
  return Summary()
      .add(heading_of(study, plan.run,
                      fmt::format("{} cell{} and {} paths", show_count(plan.run.sizes.at("cells")),
                                  plan.run.sizes.at("cells") == 1 ? "" : "s",
                                  show_count(plan.run.sizes.at("paths")))))
      .add(rule_in_words(study, plan))
      .add(TextTable{costs})
      .add(TextTable{counts})
      .add("± is one standard error, but for the solver's own bound in the first row.");
}

Summary decision_summary(const detail::StudyData& study, const detail::ActionAdvice& advice) {
  if (!advice.action || !advice.delay) return Summary().add("Do nothing before the next jump.");
  if (*advice.delay == 0) return Summary().add("Now: " + *advice.action + '.');
  return Summary().add(
      fmt::format("In {}{}, unless a jump comes first: {}.", to_digits(*advice.delay, 4),
                  study.time_unit.empty() ? "" : ' ' + study.time_unit, *advice.action));
}

std::string optimum_in_words(const detail::Optimum& optimum) {
  std::vector<std::string> parts;
  parts.reserve(optimum.keys.size());
  for (const detail::OptimalKey& one : optimum.keys)
    parts.push_back(fmt::format("{} = {:.5g}", one.key.name, one.value));
  return fmt::format(
      "{} {}.",
      optimum.is_feasible ? "The optimum is" : "NOTHING IS FEASIBLE. The least risk is at",
      fmt::join(parts, ", "));
}

Summary decision_summary(const detail::StudyData& study, const detail::Optimum& optimum) {
  const std::string when = show_time(optimum.time, study.time_unit);
  TextRows keys{{"", "optimum", "range", "within 1% of the least"}};
  for (const auto& [key, value, is_on_bound, flat, profile] : optimum.keys) {
    keys.push_back({key.name, fmt::format("{:.5g}{}", value, is_on_bound ? ", on a bound" : ""),
                    fmt::format("{:g} to {:g}", key.low, key.high),
                    fmt::format("{:.3g} to {:.3g}", flat.lower, flat.upper)});
  }
  TextRows values{
      {fmt::format("mean of {} at {}", optimum.problem.minimized, when), show(optimum.objective)},
      {"P(failed by " + when + ')',
       show(optimum.risk) + (optimum.problem.risk
                                 ? fmt::format("; the limit is {:g}", *optimum.problem.risk)
                                 : "")}};
  if (!optimum.problem.risk && optimum.risk.value == 0) values.pop_back();
  return Summary()
      .add(heading_of(study, optimum.run,
                      fmt::format("{} points of {} paths", optimum.run.sizes.at("points"),
                                  show_count(optimum.run.sizes.at("search_paths")))))
      .add(optimum_in_words(optimum))
      .add(TextTable{optimum.is_feasible ? keys : TextRows()})
      .add(TextTable{values, false})
      .add(fmt::format("± is one standard error, on {} fresh paths.",
                       show_count(optimum.run.sizes.at("fresh_paths"))));
}

Summary decision_summary(const detail::StudyData& study, const detail::Sensitivity& sensitivity) {
  TextRows rows{{"input", "first index", "total index"}};
  // An index that is 0 has an error of mere rounding.
  const auto shown = [](Estimate index) {
    return show(Estimate{index.value, std::max(index.error, 1e-8)});
  };
  for (const auto& [input, first, total] : sensitivity.indices)
    rows.push_back({input, shown(first), shown(total)});
  return Summary()
      .add(heading_of(study, sensitivity.run,
                      show_count(sensitivity.run.evaluations.value_or(0)) + " paths"))
      .add(fmt::format("Sobol's indices of {}, whose mean is {} and whose sd is {}:",
                       sensitivity.output, show(sensitivity.mean), show(sensitivity.sd)))
      .add(TextTable{rows})
      .add(
          "The first index is the share of the variance that an input explains alone; the total "
          "adds its interactions. ± is one standard error.");
}

}  // namespace patina::report
