// A fleet's totals, and its assets by risk.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_asset_columns_shown = 6, longest_cell_shown = 24;

std::vector<CurvePoint> as_curve(const detail::Fleet& fleet,
                                 const std::vector<detail::FleetPoint>& points) {
  std::vector<CurvePoint> curve;
  curve.reserve(points.size());
  for (const auto& [estimate, interval] : points)
    curve.push_back({fleet.study.output.times[curve.size()], estimate, interval});
  return curve;
}

std::string shortened(std::string_view cell) {
  std::string text = fmt::format("{:.{}}", cell, longest_cell_shown);
  std::ranges::replace(text, '\n', ' ');
  return text.size() < cell.size() ? text + "..." : text;
}

TextTable totals_table(const detail::Fleet& fleet) {
  TextRows rows{{"time", "expected failures", "P(any failure)"}};
  const std::vector<CurvePoint> any = thinned(as_curve(fleet, fleet.any_failure));
  for (std::size_t i = 0;
       const CurvePoint& point : thinned(as_curve(fleet, fleet.expected_failures))) {
    const Estimate& expected = point.failure_probability;
    const CurvePoint& chance = any[i++];
    rows.push_back(
        {show_time(point.time, fleet.study.time_unit),
         expected.value == 0 ? show_probability(point) : show(expected),
         chance.failure_probability.error < 1e-9 && chance.failure_probability.value > 0.5
             ? "nearly 1"
             : show_probability(chance)});
  }
  return {rows};
}

/// With the first of the carried columns, which mostly name an asset, and then what it sets.
TextTable ranking_table(const detail::Fleet& fleet, std::span<const std::size_t> ranked) {
  const detail::AssetTable& table = *fleet.table;
  std::vector<std::size_t> places = table.carried;
  places.resize(std::min<std::size_t>(places.size(), 2));
  for (const detail::SettingColumn& column : table.settings) places.push_back(column.place);
  places.resize(std::min(places.size(), most_asset_columns_shown));
  std::ranges::sort(places);

  const std::string& unit = fleet.study.time_unit;
  const bool has_means = std::ranges::all_of(ranked, [&](std::size_t row) {
    const detail::AssetResult& asset = fleet.of_row(row);
    return asset.mean_exit_time && 100 * asset.sampling.censored < asset.sampling.paths;
  });
  TextRows rows{{"row"}};
  for (const std::size_t place : places) rows[0].push_back(shortened(table.headings[place]));
  rows[0].push_back("P(failed by " + show_time(fleet.study.output.times.back(), unit) + ')');
  if (has_means) rows[0].push_back(with_unit("mean exit time", unit));
  for (const std::size_t row : ranked) {
    std::vector<std::string>& cells = rows.emplace_back(1, std::to_string(row));
    for (const std::size_t place : places)
      cells.push_back(shortened(table.table.rows[row].cell(place)));
    cells.push_back(
        show_probability(as_curve(fleet, fleet.of_row(row).failure_probability).back()));
    if (has_means) cells.push_back(show(fleet.of_row(row).mean_exit_time));
  }
  return {rows};
}

}  // namespace

std::string asset_label(const detail::Fleet& fleet, std::size_t row) {
  const detail::AssetTable& table = *fleet.table;
  const std::string name =
      table.carried.empty() ? "" : shortened(table.table.rows[row].cell(table.carried.front()));
  return name.empty() ? fmt::format("row {}", row) : fmt::format("{} (row {})", name, row);
}

Summary fleet_summary(const detail::Fleet& fleet, std::size_t most_ranked) {
  std::vector<std::size_t> ranked = fleet.rows_by_risk();
  const std::size_t all = ranked.size();
  ranked.resize(std::min(all, most_ranked));
  Summary summary;
  summary.add(fmt::format("{}: {}, for {} of {}\nmonte-carlo: {} paths on {} ({}), in {:.2f} s",
                          fleet.study.source, fleet.study.model->facts.description,
                          detail::counted(fleet.table->size(), "row"), fleet.table->table.source,
                          show_count(fleet.paths()), fleet.backend, fleet.details, fleet.seconds));
  if (ranked.empty()) return summary;
  summary.add(totals_table(fleet));
  summary.add(all > ranked.size()
                  ? fmt::format("The {} assets most at risk; --csv writes all:", ranked.size())
                  : "The assets, by risk:");
  return summary.add(ranking_table(fleet, ranked))
      .add("± is one standard error. The totals take the assets to fail independently.");
}

std::vector<std::string> fleet_errors(const detail::Fleet& fleet) {
  constexpr std::size_t most_named = 10;
  std::vector<std::size_t> rows = fleet.rows_left_out();
  std::erase_if(rows, [&](std::size_t row) { return fleet.of_row(row).partial; });
  std::vector<std::string> errors;
  for (const std::size_t row : std::span(rows).first(std::min(rows.size(), most_named)))
    errors.push_back(fleet.table->place_of(row) + ": " + fleet.of_row(row).error);
  if (rows.size() > most_named)
    errors.push_back(fmt::format("{} went wrong in all. --json and --csv name each.",
                                 detail::counted(rows.size(), "row")));
  return errors;
}

}  // namespace patina::report
