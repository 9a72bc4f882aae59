// How far the methods differ, and how each converges.
#include <algorithm>

#include "host/report/figures/figures.hpp"
#include "host/report/text/numbers.hpp"
#include "host/study/workings.hpp"

namespace patina::report {
namespace {

/// The series of this name, which is added if it is new.
Series& series_named(Chart& chart, const std::string& name) {
  const auto found = std::ranges::find(chart.series, name, &Series::name);
  if (found != chart.series.end()) return *found;
  return chart.series.emplace_back(Series{name, chart.series.size(), Mark::joined_symbols});
}

Figure allowance_figure(const Comparison& comparison, const std::string& unit) {
  Chart chart{"Differences between the methods",
              "In the failure probability, over what their errors allow.",
              time_axis(unit),
              {"difference / allowance"}};
  std::vector<double> times;
  for (const Difference& one : comparison.differences) {
    if (!one.time || !one.name.empty()) continue;
    const double share = one.gap() == 0 ? 0 : std::clamp(one.gap() / one.allowed, -1e3, 1e3);
    series_named(chart, one.method + " − " + one.reference).points.push_back({*one.time, share});
    times.push_back(*one.time);
  }
  if (times.empty()) return {};
  auto [first, last] = std::ranges::minmax(times);
  if (first == last) first -= 1, last += 1;
  chart.series.push_back({"allowed", 0, Mark::band, {{first, 0, -1, 1}, {last, 0, -1, 1}}});
  return draw(chart);
}

Figure gap_figure(const Comparison& comparison, const std::string& unit) {
  Chart chart{"Gaps of the approximations",
              "From sampling, whose error the bars show; up to 50%.",
              time_axis(unit),
              {"gap (%)"}};
  for (const Result& result : comparison.results) series_named(chart, result.method);  // its colour
  for (const Difference& one : comparison.gaps) {
    const double gap = 100 * one.gap() / one.reference_value;
    const double allowed = 100 * one.allowed / one.reference_value;
    if (!one.time || !(std::abs(gap) < 50 && allowed < 50)) continue;
    Series& series = series_named(chart, one.method);
    series.mark = Mark::symbols;
    series.points.push_back({*one.time, gap, gap - allowed, gap + allowed});
  }
  return draw(chart);
}

Figure refinement_figure(const Result& result, const Convergence& convergence,
                         const std::string& unit) {
  if (!convergence.observed_order) return {};
  const double mean = result.mean_exit_time.value_or(Estimate{}).value;
  std::vector<ChartPoint> points;
  points.reserve(convergence.sizes.size());
  for (std::size_t i = 0; i < convergence.sizes.size(); ++i)
    points.push_back({1.0 * convergence.sizes[i], std::abs(convergence.means[i] - mean)});
  return draw({"Convergence of " + result.method,
               "The mean on coarser grids, against the one reported.",
               {show_grid(convergence), true},
               {with_unit("error of the mean", unit), true},
               {{"", 1, Mark::joined_symbols, points}}});
}

/// Of the mean if there is one; else of the last probability, or of the last observed mean.
Figure growth_figure(const Result& result, const std::string& unit) {
  if (!result.workings || result.workings->earlier.empty()) return {};
  const std::string counted = result.sampling ? "paths" : result.workings->refined;
  std::vector<detail::EarlierEstimate> stages = result.workings->earlier;
  const bool has_mean = result.mean_exit_time && result.mean_exit_time->error > 0;
  const bool is_of_state = !result.mean_exit_time && stages.front().last_observed &&
                           result.curve.back().failure_probability.value == 0;
  stages.push_back({result.sampling ? result.sampling->paths : result.sizes.at(counted),
                    result.mean_exit_time, result.curve.back(),
                    is_of_state ? result.states.back().mean : std::nullopt});
  std::vector<ChartPoint> points;
  for (const auto& [size, mean, last, observed] : stages) {
    points.push_back(has_mean || is_of_state
                         ? point_of(0, has_mean ? mean : observed, result.sampling.has_value())
                         : failure_points({&last, 1}).back());
    points.back().x = static_cast<double>(size);
  }
  return draw({"Convergence of " + result.method,
               result.sampling
                   ? "The estimate from the first paths, with its 95% band."
                   : "The estimate on coarser grids, and the one reported with its error.",
               {counted, true},
               {has_mean      ? with_unit("mean exit time", unit)
                : is_of_state ? result.states.back().name + " at the last time"
                              : "P(failed by the last time)"},
               {{"", result.sampling ? 0U : 2U, Mark::joined_symbols, points}}});
}

}  // namespace

std::vector<Figure> difference_figures(const Comparison& comparison, const std::string& unit) {
  return {allowance_figure(comparison, unit), gap_figure(comparison, unit)};
}

std::vector<Figure> convergence_figures(const Comparison& comparison, const std::string& unit) {
  std::vector<Figure> figures;
  figures.reserve(comparison.results.size());
  for (const Result& result : comparison.results) {
    figures.push_back(result.convergence ? refinement_figure(result, *result.convergence, unit)
                                         : growth_figure(result, unit));
  }
  return figures;
}

}  // namespace patina::report
