// What the figures of a law against time share.
#include <algorithm>

#include "host/report/figures/figures.hpp"
#include "host/study/workings.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_symbols = 40;
constexpr double least_probability_shown = 1e-20;

/// Where the error reaches down to 0, a logarithm would show only noise.
std::vector<ChartPoint> resolved(std::vector<ChartPoint> points) {
  for (ChartPoint& point : points) {
    if (point.lower <= 0 || point.y < least_probability_shown) point.y = NAN;
  }
  return points;
}

/// Its own, or else the slopes of a curve with enough times.
std::vector<ChartPoint> density_points(std::span<const CurvePoint> curve,
                                       std::size_t fewest_times) {
  std::vector<ChartPoint> points;
  for (const CurvePoint& point : curve) {
    if (point.density) points.push_back(point_of(point.time, point.density));
  }
  if (!points.empty() || curve.size() < fewest_times) return points;
  for (std::size_t i = 1; i < curve.size(); ++i) {
    const double rise = curve[i].failure_probability.value - curve[i - 1].failure_probability.value;
    points.push_back(
        {(curve[i].time + curve[i - 1].time) / 2, rise / (curve[i].time - curve[i - 1].time)});
  }
  return points;
}

}  // namespace

ChartPoint point_of(double x, const std::optional<Estimate>& estimate, bool is_sampled) {
  if (!estimate) return {x, NAN};
  const double reach = (is_sampled ? 1.96 : 1) * estimate->error;
  return {x, estimate->value, estimate->value - reach, estimate->value + reach};
}

std::vector<ChartPoint> failure_points(std::span<const CurvePoint> curve, bool is_sampled) {
  std::vector<ChartPoint> points;
  for (const CurvePoint& given : curve) {
    ChartPoint point = point_of(given.time, given.failure_probability, is_sampled);
    if (given.interval) point.lower = given.interval->lower, point.upper = given.interval->upper;
    points.push_back({point.x, point.y, std::max(point.lower, 0.0), std::min(point.upper, 1.0)});
  }
  return points;
}

NamedCurve smooth_curve(std::string name, const Result& result, const Result& guide) {
  if (!result.workings || !result.workings->curve_at ||
      result.curve.size() > detail::smooth_steps / 2 || result.horizon == 0)
    return {std::move(name), result};
  double first = result.curve.front().time, last = result.curve.back().time;
  for (const auto& [probability, time] : guide.quantiles) {
    if (time) first = std::min(first, time->value), last = std::max(last, time->value);
  }
  first = last > first ? std::max(first - (last - first) / 4, 0.0) : 0;
  std::vector<double> times;
  for (int i = 0; i <= detail::smooth_steps && last > 0; ++i)
    times.push_back(std::lerp(first, last, 1.0 * i / detail::smooth_steps));
  return {std::move(name), result, result.workings->curve_at(times)};
}

std::vector<Figure> failure_figures(std::span<const NamedCurve> curves, const std::string& unit,
                                    const std::vector<Milestone>& milestones) {
  Chart whole{"Failure probability",
              "Bands are 95% intervals, a solver's own error, or bounds.",
              time_axis(unit),
              {"P(failed by then)"},
              {},
              milestones};
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const auto& [name, result, finer] = curves[i];
    const bool is_dense = result.curve.size() > most_symbols;
    const Mark line = i == 0 ? Mark::line : Mark::dashes;
    if (!finer.empty()) whole.series.push_back({"", i, line, failure_points(finer)});
    const Mark mark = !finer.empty() ? Mark::symbols : is_dense ? line : Mark::joined_symbols;
    whole.series.push_back({name, i, mark, failure_points(result.curve, result.backend == "file")});
  }
  Chart tail = whole;
  tail.title = "The tail";
  tail.caption = "Down to 1e-20, wherever the errors tell it from 0.";
  tail.y.is_logarithmic = true;
  for (Series& series : tail.series) series.points = resolved(series.points);
  return {draw(whole), draw(tail)};
}

Figure density_figure(std::span<const NamedCurve> curves, const std::string& unit) {
  Chart chart{"Density of the lifetime",
              "With a 95% band if it was sampled.",
              time_axis(unit),
              {unit.empty() ? "density" : "density (1/" + unit + ")"}};
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const auto& [name, result, finer] = curves[i];
    const std::vector<ChartPoint> points =
        density_points(finer.empty() ? result.curve : finer, curves.size() == 1 ? 6 : most_symbols);
    const Mark line = i == 0 ? Mark::line : Mark::dashes;
    if (points.size() > 1)
      chart.series.push_back(
          {name, i, points.size() > most_symbols ? line : Mark::joined_symbols, points});
  }
  return draw(chart);
}

}  // namespace patina::report
