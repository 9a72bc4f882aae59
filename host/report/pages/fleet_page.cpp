#include <fmt/format.h>

#include <algorithm>

#include "host/report/pages/pages.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {
namespace {

constexpr std::size_t ranked_in_table = 100, ranked_in_bars = 15, ranked_in_curves = 5;

Series series_over_time(std::string name, std::size_t colour, const detail::Fleet& fleet,
                        const std::vector<detail::FleetPoint>& points) {
  constexpr std::size_t most_drawn = 400, most_marked = 30;
  Series series{std::move(name), colour,
                points.size() > most_marked ? Mark::line : Mark::joined_symbols};
  const std::size_t count = std::min(points.size(), most_drawn);
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t i = count == 1 ? 0 : k * (points.size() - 1) / (count - 1);
    series.points.push_back({fleet.study.output.times[i], points[i].estimate.value,
                             points[i].interval.lower, points[i].interval.upper});
  }
  return series;
}

Figure ranking_figure(const detail::Fleet& fleet, std::span<const std::size_t> ranked) {
  std::vector<Bar> bars;
  for (const std::size_t row : ranked.first(std::min(ranked.size(), ranked_in_bars))) {
    const auto [estimate, interval] = fleet.of_row(row).failure_probability.back();
    bars.push_back(
        {asset_label(fleet, row), estimate.value, show_probability({0, estimate, interval})});
  }
  return draw_bars(
      "The assets most at risk",
      "P(failed by " + show_time(fleet.study.output.times.back(), fleet.study.time_unit) + ").",
      bars);
}

Figure riskiest_curves(const detail::Fleet& fleet, std::span<const std::size_t> ranked) {
  Chart chart{"Their failure curves",
              "With 95% intervals.",
              time_axis(fleet.study.time_unit),
              {"failure probability"}};
  for (const std::size_t row : ranked.first(std::min(ranked.size(), ranked_in_curves))) {
    chart.series.push_back(series_over_time(asset_label(fleet, row), chart.series.size(), fleet,
                                            fleet.of_row(row).failure_probability));
  }
  return draw(chart);
}

/// It shows how many assets it takes to remove a share of the risk.
Figure concentration_figure(const detail::Fleet& fleet, std::span<const std::size_t> ranked) {
  Chart chart{"Where the risk lies",
              "The failures that are expected by the last time among the assets most at risk.",
              {"assets, from the most at risk"},
              {"expected failures"},
              {{"", 0, Mark::line, {{0, 0}}}}};
  const std::size_t stride = ranked.size() / 300 + 1;
  double sum = 0;
  for (std::size_t count = 1; count <= ranked.size(); ++count) {
    sum += fleet.of_row(ranked[count - 1]).failure_probability.back().estimate.value;
    if (count <= 100 || count % stride == 0 || count == ranked.size())
      chart.series[0].points.push_back({static_cast<double>(count), sum});
  }
  return draw(chart);
}

}  // namespace

Page fleet_page(const detail::Fleet& fleet) {
  const std::vector<std::size_t> ranked = fleet.rows_by_risk();
  Page page{
      .title = fmt::format("{}: the fleet of {}", fleet.study.source, fleet.table->table.source),
      .headlines = {{"assets", show_count(fleet.table->size())}},
      .warnings = fleet_errors(fleet),
      .tables = fleet_summary(fleet, ranked_in_table)};
  for (const auto* const warnings :
       {&fleet.study.warnings, &fleet.table->warnings, &fleet.warnings})
    page.warn(*warnings);
  if (ranked.empty()) return page;

  const ChartAxis time = time_axis(fleet.study.time_unit);
  page.headlines.push_back(
      {"expected failures by " + show_time(fleet.study.output.times.back(), fleet.study.time_unit),
       show(fleet.expected_failures.back().estimate)});
  page.headlines.push_back({"most at risk", asset_label(fleet, ranked.front())});
  page.figures = {draw({"Expected failures",
                        "Of the whole fleet, with 95% intervals.",
                        time,
                        {"expected failures"},
                        {series_over_time("", 0, fleet, fleet.expected_failures)}}),
                  draw({"Any failure",
                        "For assets that fail independently, with 95% intervals.",
                        time,
                        {"P(any failure)"},
                        {series_over_time("", 0, fleet, fleet.any_failure)}}),
                  ranking_figure(fleet, ranked), riskiest_curves(fleet, ranked),
                  concentration_figure(fleet, ranked)};
  return page;
}

}  // namespace patina::report
