#include <fmt/format.h>

#include <algorithm>

#include "host/report/figures/figures.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {
namespace {

/// What a run comes to: what its rule earns, or else its mean, or else its last probability.
std::pair<std::string, Estimate> outcome_of(const detail::SweepRun& run, const Result& result) {
  const std::string& unit = run.study.time_unit();
  if (run.plan) return {"policy value", run.plan->policy_value};
  const Result& first = run.outcome.results.front();
  if (first.mean_exit_time && first.horizon != 0)
    return {with_unit("mean exit time", unit), result.mean_exit_time.value_or(Estimate{NAN})};
  return {"P(failed by the last time)", result.curve.back().failure_probability};
}

Figure response_figure(const detail::Sweep& sweep) {
  Chart chart{"The response", "With 95% bands, or a solver's own error.", {sweep.key}, {}};
  std::vector<Bar> bars;
  bool is_numeric = true;
  for (const detail::SweepRun& run : sweep.runs) {
    const std::optional<double> x = detail::number_in(run.value);
    is_numeric = is_numeric && x;
    for (std::size_t i = 0; i < run.outcome.results.size(); ++i) {
      const Result& result = run.outcome.results[i];
      const auto [label, estimate] = outcome_of(run, result);
      if (i == 0)
        chart.y.label = label, bars.push_back({run.value, estimate.value, show(estimate)});
      if (i == chart.series.size())
        chart.series.push_back({result.method, i, Mark::joined_symbols});
      chart.series[i].points.push_back(
          point_of(x.value_or(NAN), estimate, result.sampling.has_value()));
    }
  }
  for (Series& series : chart.series) std::ranges::sort(series.points, {}, &ChartPoint::x);
  return is_numeric ? draw(chart) : draw_bars(chart.title, chart.y.label, bars);
}

}  // namespace

Page sweep_page(const detail::Sweep& sweep) {
  const detail::SweepRun& first = sweep.runs.front();
  Page page{.title = first.study.data().source + ": a sweep of " + sweep.key,
            .verdict = sweep_in_words(sweep),
            .mood = sweep.is_compared() ? mood_of(sweep.verdict()) : Mood::plain,
            .warnings = first.study.warnings(),
            .figures = {response_figure(sweep)},
            .tables = sweep_summary(sweep)};
  page.warn(sweep.warnings());
  std::vector<NamedCurve> curves;
  for (const detail::SweepRun& run : sweep.runs) {
    const auto [label, estimate] = outcome_of(run, run.outcome.results.front());
    page.headlines.push_back({fmt::format("{}, at {}", label, run.value), show(estimate)});
    curves.push_back({run.value, run.outcome.results.front()});
  }
  if (!first.plan) page.add(failure_figures(curves, first.study.time_unit()));
  return page;
}

}  // namespace patina::report
