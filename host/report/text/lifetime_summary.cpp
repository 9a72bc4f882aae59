// The results of simulate, solve and compare, for people to read.
#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "host/base/sort_distinct.hpp"
#include "host/methods/method.hpp"
#include "host/output/json.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {
namespace {

using detail::StudyData;

/// Where there are several, by each method that gives them.
TextTable failure_modes(std::span<const Result> results) {
  TextRows rows{{""}};
  for (const auto& [name, share] : results.front().failure_modes)
    rows.push_back({fmt::format("P(failure: {})", name)});
  if (rows.size() < 3) return {};
  for (const Result& result : results) {
    if (result.failure_modes.size() + 1 != rows.size()) continue;
    rows.front().push_back(result.method);
    const auto shown = [&result](Estimate share) {
      return result.sampling ? show_share(share, *result.sampling)
                             : show_probability(CurvePoint{0, share});
    };
    for (std::size_t row = 1; const auto& [name, share] : result.failure_modes)
      rows[row++].push_back(shown(share));
  }
  const bool has_heading = rows.front().size() > 2;
  return {{rows.begin() + (has_heading ? 0 : 1), rows.end()}, has_heading};
}

/// A solver gives the means alone.
TextTable solved_means(const StudyData& study, std::span<const Result> results) {
  const auto solved = std::ranges::find_if(
      results, [](const Result& one) { return !one.sampling && !one.states.empty(); });
  if (solved == results.end()) return {};
  TextRows rows{{"if not failed", results.size() > 1 ? "mean, by " + solved->method : "mean"}};
  for (const StateSummary& state : solved->states)
    rows.push_back(
        {state.name + " at " + show_time(state.time, study.time_unit), show(state.mean)});
  return {rows};
}

TextTable methods_table(std::span<const Result> results) {
  TextRows rows;
  for (const Result& result : results) {
    const bool was_run = result.backend != "file";
    rows.push_back(
        {result.method, was_run ? fmt::format("{:.2f} s", result.seconds) : "", how_found(result)});
    if (result.sampling) rows.push_back({"", "", result.backend + ": " + result.details});
    if (result.sampling && !result.sampling->arithmetic.empty())
      rows.push_back({"", "", result.sampling->arithmetic});
    for (const auto& [name, expansion] : result.processes) {
      if (&result == results.data())
        rows.push_back({"", "",
                        fmt::format("{}: order {}, variance error {:.2g}", name, expansion.order,
                                    expansion.variance_error)});
    }
    if (!result.choice.empty()) rows.push_back({"", "", "chosen because " + result.choice});
  }
  return {rows, false};
}

TextRows moment_rows(const StudyData& study, std::span<const Result> results) {
  TextRows rows;
  const std::string& unit = study.time_unit;
  const auto& horizon = results.front().horizon;
  const bool is_shared = std::ranges::all_of(
      results, [&](const Result& r) { return !r.censored_share || r.horizon == horizon; });
  for (const auto& [key, label, member, showing, meaning] : detail::result_quantities()) {
    using enum detail::ResultQuantity::Showing;
    if (std::ranges::none_of(results, &std::optional<Estimate>::has_value, member) ||
        (showing == alone && results.size() > 1) || (showing == at_horizon && !horizon))
      continue;
    const std::string own_unit = showing == as_time ? unit : "";
    rows.push_back({with_unit(std::string(label), own_unit)});
    if (showing == at_horizon && horizon)
      rows.back()[0] += " at " + (is_shared ? show_time(*horizon, unit) : "the horizon");
    for (const Result& result : results)
      rows.back().push_back(show_with_years(result.*member, own_unit));
  }
  if (results.size() > 1) return rows;
  for (const Quantile& quantile : results.front().quantiles) {
    rows.push_back({with_unit(fmt::format("{:.9g}% quantile", 100 * quantile.probability), unit),
                    quantile.time ? show_with_years(quantile.time, unit) : "beyond the horizon"});
  }
  return rows;
}

Summary simulation_in_full(const StudyData& study, const Result& result) {
  const std::vector<CurvePoint> points = thinned(result.curve);
  TextRows rows{{"time", "P(failed by then)", "95% interval"}};
  for (const CurvePoint& point : points) {
    const Interval interval = point.interval.value_or(Interval{});
    rows.push_back({show_time(point.time, study.time_unit), show_probability(point),
                    fmt::format("{:.6g} to {:.6g}", interval.lower, interval.upper)});
  }
  for (const detail::CurveQuantity& quantity : shown_quantities()) {
    if (!(quantity.is_of_lifetime && result.censored_share) &&
        std::ranges::none_of(points, &std::optional<Estimate>::has_value, quantity.member))
      continue;
    rows.front().emplace_back(quantity.label);
    for (std::size_t i = 0; i < points.size(); ++i)
      rows[i + 1].push_back(show(points[i].*quantity.member));
  }
  Summary summary;
  if (result.censored_share) summary.add(TextTable{moment_rows(study, {&result, 1}), false});
  return summary.add(TextTable{rows});
}

std::string meaning_of_errors(std::span<const Result> results) {
  if (results.front().is_approximation)
    return "This is an approximation, and has no error bar; `patina compare` shows its gap.";
  if (!results.front().sampling) return "± is the solver's estimate of its own error.";
  return results.size() == 1
             ? "± is one standard error."
             : "± is one standard error for a simulation, and a solver's own estimate.";
}

}  // namespace

TextTable state_laws(const StudyData& study, std::span<const StateSummary> states,
                     const std::string& heading) {
  if (states.empty()) return {};
  const std::vector<double>& levels = study.output.quantiles;
  std::vector<std::size_t> shown;
  if (!levels.empty()) shown = {0, levels.size() / 2, levels.size() - 1};
  detail::sort_distinct(shown);
  TextRows rows{{heading, "mean", "sd"}};
  for (const std::size_t i : shown)
    rows.back().push_back(fmt::format("{:.9g}% quantile", 100 * levels[i]));
  for (const StateSummary& state : states) {
    rows.push_back({state.name + " at " + show_time(state.time, study.time_unit), show(state.mean),
                    show(state.sd)});
    for (const std::size_t i : shown)
      rows.back().push_back(state.quantiles.empty() ? "-" : show(state.quantiles[i].value));
  }
  return {rows};
}

Summary side_by_side(const StudyData& study, std::span<const Result> results) {
  TextTable table{moment_rows(study, results), results.size() > 1};
  TextRows& rows = table.rows;
  if (table.has_heading) {
    rows.insert(rows.begin(), {""});
    for (const Result& result : results) rows.front().push_back(result.method);
  }
  if (study.limit_state() != nullptr)
    return Summary().add(table).add(reliability_tables(study, results));
  for (const CurvePoint& point : thinned(results.front().curve)) {
    rows.push_back({fmt::format("P(failed by {})", show_time(point.time, study.time_unit))});
    for (const Result& result : results) {
      const auto own = std::ranges::find(result.curve, point.time, &CurvePoint::time);
      rows.back().push_back(own == result.curve.end() ? "-" : show_probability(*own));
    }
  }
  return Summary().add(table);
}

std::string how_found(const Result& result) {
  const std::string evaluations = show_count(result.evaluations.value_or(0)) + " evaluations";
  if (result.is_approximation) return result.details + "; " + evaluations;
  if (const auto& sampling = result.sampling) {
    return fmt::format("{} paths{}{}, seed {}, {} precision", show_count(sampling->paths),
                       result.partial ? " (partial)" : "",
                       result.evaluations ? ", " + evaluations : "", result.seed.value_or(0),
                       detail::name_of(sampling->precision));
  }
  if (const auto& convergence = result.convergence) {
    const std::string grid = show_grid(*convergence);
    if (!convergence->observed_order) return "the mean does not depend on the " + grid;
    return fmt::format("observed order {:.1f} in the {}", *convergence->observed_order, grid);
  }
  const detail::Method* const method = detail::find_method(result.method);
  return method != nullptr && method->how_found != nullptr ? method->how_found(result)
                                                           : result.details;
}

Summary lifetime_summary(const StudyData& study, std::span<const Result> results) {
  const Result& first = results.front();
  const bool is_censored = first.censored_share && first.censored_share->value > 0;
  return Summary()
      .add(study.source + ": " + study.model->facts.description)
      .add(methods_table(results))
      .add(results.size() == 1 && first.sampling ? simulation_in_full(study, first)
                                                 : side_by_side(study, results))
      .add(thinning_note(first.curve))
      .add(design_point_table(study, results))
      .add(failure_modes(results))
      .add(first.sampling ? state_laws(study, first.states, "if not failed") : TextTable{})
      .add(solved_means(study, results))
      .add((is_censored ? "The moments count a life that passes the horizon as ending there.\n"
                        : "") +
           meaning_of_errors(results));
}

}  // namespace patina::report
