// What the figures of a law against time share.
#include <algorithm>

#include "host/report/figures/figures.hpp"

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
std::vector<ChartPoint> density_points(const Result& result, std::size_t fewest_times) {
  std::vector<ChartPoint> points;
  const std::vector<CurvePoint>& curve = result.curve;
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

std::vector<ChartPoint> failure_points(const Result& result) {
  std::vector<ChartPoint> points;
  for (const CurvePoint& given : result.curve) {
    ChartPoint point = point_of(given.time, given.failure_probability, result.backend == "file");
    if (given.interval) point.lower = given.interval->lower, point.upper = given.interval->upper;
    points.push_back({point.x, point.y, std::max(point.lower, 0.0), std::min(point.upper, 1.0)});
  }
  return points;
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
    if (finer) whole.series.push_back({"", i, line, failure_points(*finer)});
    const Mark mark = finer ? Mark::symbols : is_dense ? line : Mark::joined_symbols;
    whole.series.push_back({name, i, mark, failure_points(result)});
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
        density_points(finer ? *finer : result, curves.size() == 1 ? 6 : most_symbols);
    const Mark line = i == 0 ? Mark::line : Mark::dashes;
    if (points.size() > 1)
      chart.series.push_back(
          {name, i, points.size() > most_symbols ? line : Mark::joined_symbols, points});
  }
  return draw(chart);
}

}  // namespace patina::report
