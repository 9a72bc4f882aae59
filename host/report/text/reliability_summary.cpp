// The tables of a limit state, for people to read.
#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "host/methods/reliability/last_design_point.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {
namespace {

struct SummaryColumn {
  std::string name;
  std::function<std::string(const CurvePoint&)> shown;
};

std::vector<SummaryColumn> quantities() {
  const auto lower_bound = [](const CurvePoint& point) {
    return point.outcrossing_rate && point.interval ? show(Estimate{point.interval->lower, NAN})
                                                    : "-";
  };
  std::vector<SummaryColumn> columns{{"P(failed by then)", show_probability},
                                     {"lower bound", lower_bound}};
  for (const detail::CurveQuantity& quantity : shown_quantities())
    columns.push_back({std::string(quantity.label), [quantity](const CurvePoint& point) {
                         return show(point.*quantity.member);
                       }});
  return columns;
}

/// Without the columns that hold nothing.
TextTable table_of(TextRows rows) {
  for (std::size_t column = rows.front().size(); column-- > 1;) {
    if (std::all_of(rows.begin() + 1, rows.end(),
                    [&](const auto& row) { return row[column] == "-"; })) {
      for (auto& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
    }
  }
  return {rows.front().size() > 1 ? rows : TextRows{}};
}

TextTable one_method(const Result& result, const std::string& unit) {
  std::vector<SummaryColumn> columns = quantities();
  for (const char* const formula : {"breitung", "hohenbichler"}) {
    columns.push_back(
        {formula, [formula](const CurvePoint& point) {
           const auto found = point.second_order.find(formula);
           return found == point.second_order.end() ? "-" : show(Estimate{found->second, NAN});
         }});
  }
  TextRows rows{{"time"}};
  for (const SummaryColumn& column : columns) rows.front().push_back(column.name);
  for (const CurvePoint& point : thinned(result.curve)) {
    rows.push_back({show_time(point.time, unit)});
    for (const SummaryColumn& column : columns) rows.back().push_back(column.shown(point));
  }
  return table_of(rows);
}

}  // namespace

Summary reliability_tables(const detail::StudyData& study, std::span<const Result> results) {
  if (results.size() == 1) return Summary().add(one_method(results.front(), study.time_unit));
  Summary summary;
  for (const auto& [name, shown] : quantities()) {
    TextRows rows{{name}};
    for (const Result& result : results) rows.front().push_back(result.method);
    for (const CurvePoint& point : thinned(results.front().curve)) {
      rows.push_back({show_time(point.time, study.time_unit)});
      for (const Result& result : results) {
        const auto own = std::ranges::find(result.curve, point.time, &CurvePoint::time);
        rows.back().push_back(own == result.curve.end() ? "-" : shown(*own));
      }
    }
    summary.add(table_of(rows));
  }
  return summary;
}

std::vector<std::pair<std::string, double>> largest_factors(const DesignPoint& point) {
  std::vector<std::pair<std::string, double>> factors(point.importance_factors.begin(),
                                                      point.importance_factors.end());
  std::ranges::stable_sort(factors, std::greater(), &std::pair<std::string, double>::second);
  factors.resize(std::min<std::size_t>(factors.size(), 12));
  return factors;
}

TextTable design_point_table(const detail::StudyData& study, std::span<const Result> results) {
  constexpr std::size_t most_points = 3;
  const CurvePoint* const last = detail::last_with_design_point(results);
  if (last == nullptr) return {};
  TextRows rows{{"design point at " + show_time(last->time, study.time_unit)}};
  for (const auto& [name, factor] : largest_factors(last->design_points[0])) rows.push_back({name});
  for (std::size_t i = 0; i < std::min(last->design_points.size(), most_points); ++i) {
    const DesignPoint& design = last->design_points[i];
    rows.front().insert(rows.front().end(),
                        {fmt::format("beta {:.6g}", design.beta), "importance"});
    for (auto row = rows.begin() + 1; row != rows.end(); ++row) {
      const std::string name = row->front();
      row->insert(row->end(), {fmt::format("{:.6g}", design.values.at(name)),
                               fmt::format("{:.1f}%", 100 * design.importance_factors.at(name))});
    }
  }
  return {rows};
}

Summary gap_table(const Comparison& comparison, const std::string& time_unit) {
  TextRows rows{{"gap from the sampled value"}};
  for (const Result& result : comparison.results) rows.front().push_back(result.method);
  for (const CurvePoint& point : thinned(comparison.results.front().curve)) {
    rows.emplace_back(rows.front().size(), "-").front() = show_time(point.time, time_unit);
    for (const Difference& gap : comparison.gaps) {
      if (gap.time != point.time || gap.reference_value == 0) continue;
      const double ratio = gap.value / gap.reference_value;
      rows.back().begin()[std::ranges::find(rows.front(), gap.method) - rows.front().begin()] =
          (ratio > 0.1 && ratio < 10 ? fmt::format("{:+.2f}%", 100 * (ratio - 1))
                                     : fmt::format("x {:.2g}", ratio)) +
          (gap.agrees() ? "" : " *");
    }
  }
  const TextTable table = table_of(rows);
  if (table.rows.empty()) return {};
  return Summary().add(table).add(
      "* is beyond the sampling error. An approximation does not turn the verdict.");
}

}  // namespace patina::report
