// Reads the failure curve of a user's own solver.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <map>

#include "host/analyses/compare.hpp"
#include "host/analyses/curve_columns.hpp"
#include "host/base/files/time_column.hpp"

namespace patina::detail {
namespace {

/// A solver may overshoot 0 or 1 a little. That is for the comparison to judge.
constexpr double overshoot = 1e-3;

class PointReader {
 public:
  PointReader(const Table& table, const CurveColumns& columns, const TimeColumn& times,
              char decimal_mark)
      : table_(table), columns_(columns), times_(times), decimal_mark_(decimal_mark) {}

  CurvePoint read(const TableRow& row) const {
    table_.check_width(row, columns_.count);
    CurvePoint point{times_.time_in(row, decimal_mark_), {number(row, columns_.probability), NAN}};
    auto& [probability, error] = point.failure_probability;
    if (columns_.error && !row.cell(columns_.error->index).empty()) {
      error = number(row, *columns_.error);
    }
    if (point.time < 0 || point.time > 1e18) {
      reject(row, columns_.time, "is out of range", "Give a time from 0 to 1e18.");
    }
    if (probability < -overshoot || probability > 1 + overshoot) {
      reject(row, columns_.probability, "is not between 0 and 1",
             "If these are percentages, add (%) to the heading.");
    }
    if (columns_.error && (error < 0 || error > 1)) {
      reject(row, *columns_.error, "is not between 0 and 1", "Give the absolute error.");
    }
    return point;
  }

 private:
  double number(const TableRow& row, const CurveColumn& column) const {
    return table_.number(row, column.index, column.title, decimal_mark_, column.in_percent);
  }

  [[noreturn]] void reject(const TableRow& row, const CurveColumn& column, std::string_view problem,
                           std::string_view remedy) const {
    table_.reject_cell(row, column.index, column.title, problem, remedy);
  }

  const Table& table_;
  const CurveColumns& columns_;
  const TimeColumn& times_;
  char decimal_mark_;
};

}  // namespace

Result read_curve(std::string_view text, const std::string& source, const StudyData& study,
                  const CurveFile& file) {
  const Table table = split_table(text, source);
  const CurveColumns columns = find_curve_columns(table, study.time_unit);
  const auto rows = std::span(table.rows).subspan(columns.first_row);
  std::vector<std::size_t> indices;
  std::vector<std::string> titles;
  for (const auto& column : {{columns.time}, {columns.probability}, columns.error}) {
    if (!column) continue;
    indices.push_back(column->index);
    titles.push_back(column->title);
  }
  const TimeColumn times(table, rows, columns.time.index, columns.time.title, columns.time.unit,
                         {study.time_unit, file.origin, file.date_order});
  const PointReader reader(table, columns, times,
                           find_decimal_mark(table, rows, indices, file.decimal_mark));

  std::map<double, CurvePoint> points;
  for (const TableRow& row : rows) {
    if (row.is_comment()) continue;
    const CurvePoint point = reader.read(row);
    const CurvePoint& kept = points.try_emplace(point.time, point).first->second;
    if (kept.failure_probability.value != point.failure_probability.value) {
      table.reject(row, fmt::format("the time {} already has another probability", point.time),
                   "Keep one curve in the file.");
    }
    if (study.output.horizon && point.time > *study.output.horizon) {
      table.reject(row,
                   fmt::format("the time {} lies beyond the study's horizon, {}", point.time,
                               *study.output.horizon),
                   "Raise output.horizon, or leave out the later times.");
    }
    if (points.size() > max_output_times) {
      table.reject(row, fmt::format("the curve has over {} times", max_output_times),
                   "Keep fewer.");
    }
  }
  if (points.empty()) {
    table.reject(table.rows.back(), "no numbers follow the headings", "Add a row for each time.");
  }

  Result result;
  result.method = "user";
  result.backend = "file";
  result.details = fmt::format("{}, columns \"{}\"", source, fmt::join(titles, "\", \""));
  for (const auto& [time, point] : points) result.curve.push_back(point);
  return result;
}

}  // namespace patina::detail
