#include <fmt/format.h>

#include <algorithm>

#include "host/output/csv.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {
namespace {

constexpr std::uint64_t paths_drawn = 20;

/// The first result's moments; and at the ends of the curve, the sharpest value that is not exact.
std::vector<Fact> lifetime_headlines(std::span<const Result> results, const std::string& unit) {
  std::vector<Fact> facts;
  const Result& first = results.front();
  if (first.mean_exit_time && first.horizon != 0) {
    const std::string label =
        first.horizon ? "mean exit time, up to the horizon" : "mean exit time";
    facts.push_back({label + ", by " + first.method, show_duration(first.mean_exit_time, unit)});
  }
  for (const CurvePoint* end : {&first.curve.front(), &first.curve.back()}) {
    const CurvePoint* best = end;
    const Result* owner = &first;
    for (const Result& other : results) {
      const auto own = std::ranges::find(other.curve, end->time, &CurvePoint::time);
      if (!other.sampling || own == other.curve.end()) continue;
      const auto [value, error] = own->failure_probability;
      if (value > 0 &&
          (error < best->failure_probability.error || best->failure_probability.value == 0))
        best = &*own, owner = &other;
    }
    facts.push_back(
        {fmt::format("P(failed by {}), by {}", show_time(end->time, unit), owner->method),
         show_probability(*best)});
    if (first.curve.size() == 1) break;
  }
  return facts;
}

void judge_page(const Comparison& outcome, const std::string& unit, Page& page) {
  const Result& first = outcome.results.front();
  if (outcome.results.size() > 1) {
    page.verdict = verdict_of(outcome, unit);
    page.mood = mood_of(outcome.verdict);
  } else if (first.converged) {
    page.verdict =
        fmt::format("One method, {}: {}. No other has checked it.", first.method, how_found(first));
  } else {
    page.verdict = first.method + " did not reach the accuracy that was asked of it.";
    page.mood = Mood::doubtful;
  }
}

}  // namespace

Page lifetime_page(const detail::StudyData& study, const Comparison& outcome,
                   const Control& control) {
  const std::string& unit = study.time_unit;
  Page page{.title = study.source + ": " + study.model->facts.description,
            .headlines = lifetime_headlines(outcome.results, unit),
            .warnings = study.warnings,
            .tables = lifetime_summary(study, outcome.results).add(discrepancies(outcome, unit))};
  judge_page(outcome, unit, page);

  std::vector<NamedCurve> curves;
  for (const Result& result : outcome.results) {
    for (const std::string& warning : result.warnings)
      page.warnings.push_back(result.method + ": " + warning);
    if (result.backend == "file")
      page.inputs.push_back({result.details, detail::curve_csv({&result, 1})});
    curves.push_back(smooth_curve(result.method, result, outcome.results[0]));
  }
  page.add(failure_figures(curves, unit));
  page.add(difference_figures(outcome, unit));
  page.add({density_figure(curves, unit)});
  for (const Result& result : outcome.results) page.add(moving_law_figures(result, unit));
  page.add(limit_state_figures(study, outcome.results));
  for (const Chart& chart : path_charts(study, outcome.results.front(), paths_drawn, control))
    page.add({draw(chart)});
  page.add(convergence_figures(outcome, unit));
  return page;
}

}  // namespace patina::report
