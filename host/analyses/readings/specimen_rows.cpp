// Rewrites a table that has a row for each specimen, so that it has one for each reading.
#include <algorithm>
#include <cmath>

#include "host/analyses/readings/measurement_columns.hpp"
#include "host/base/files/units.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_title_rows = 100;

/// Cycles are taken to be at least this many times as large as lengths.
constexpr double cycles_over_lengths = 50;

/// The value in a heading such as "10000", "5 years", "t=5", or "X10000", as R rewrites it.
std::optional<std::string> value_in_heading(std::string_view heading) {
  for (const std::string_view prefix : {"X", "t=", "t = ", "t_", "N=", "N = "}) {
    if (heading.starts_with(prefix)) heading.remove_prefix(prefix.size());
  }
  return is_value(heading) ? std::optional(std::string(heading)) : std::nullopt;
}

double size_of_cell(std::string_view cell) {
  const std::string number = split_value(cell).value_or(WrittenValue{}).number;
  return parse_number(number, '.').value_or(parse_number(number, ',').value_or(0));
}

/// Whether the headings are times, or else lengths.
bool is_headed_by_times(const Table& table, std::size_t header, std::size_t last,
                        const Vocabulary& vocabulary, const std::string& stated) {
  const std::vector<std::string> words = parse_heading(stated).words;
  if (words.size() == 3) return !is_among(words[1], {"length", "reading"});
  const TableRow& row = table.rows[header];
  const std::string heading = value_in_heading(row.cells[last]).value_or("");
  const std::string unit = split_value(heading).value_or(WrittenValue{}).unit;
  if (!unit.empty()) return !millimetres_in(unit);
  const ColumnQuantity named = vocabulary.meaning_of(row.cell(0)).quantity;
  if (named == ColumnQuantity::time) return true;
  double largest = 0;
  for (const TableRow& later : std::span(table.rows).subspan(header + 1))
    largest = std::max(largest, size_of_cell(later.cell(last)));
  const bool has_large_cells = largest > cycles_over_lengths * size_of_cell(heading);
  if (!vocabulary.is_of_cracks() && !(has_large_cells && vocabulary.time_unit == "cycles"))
    return true;
  if (has_large_cells || size_of_cell(heading) > cycles_over_lengths * largest)
    return !has_large_cells;
  table.reject(row, "each row seems to be a specimen, and the headings could be cycles or lengths",
               "Give --columns specimen,cycles,length if the headings are cycles, or "
               "specimen,length,cycles if they are lengths.");
}

}  // namespace

std::optional<Table> lengthened(const Table& table, const Vocabulary& vocabulary,
                                const std::string& stated) {
  const auto is_header = [](const TableRow& row) {
    return !row.is_comment() && std::ranges::count_if(row.cells, [](const auto& cell) {
                                  return value_in_heading(cell).has_value();
                                }) >= 2;
  };
  const auto found = std::ranges::find_if(table.rows, is_header);
  const auto header = static_cast<std::size_t>(found - table.rows.begin());
  if (header + 1 >= table.rows.size() || header > most_title_rows) return std::nullopt;
  const std::vector<std::string>& headings = found->cells;
  std::vector<std::size_t> values, others;
  for (std::size_t i = 0; i < headings.size(); ++i)
    (value_in_heading(headings[i]) ? values : others).push_back(i);
  if (others.size() > 1 && headings[0].empty()) others.erase(others.begin());  // the rows' numbers
  if (others.empty() || others[0] > values[0] || values.back() - values[0] + 1 != values.size())
    return std::nullopt;
  // Any other first cell may be a specimen's name in a table that has no headings.
  const ColumnQuantity named = vocabulary.meaning_of(headings[others[0]]).quantity;
  const bool has_headings_above =
      header > 0 && table.rows[header - 1].cells.size() == headings.size();
  if (has_headings_above && named != ColumnQuantity::specimen) return std::nullopt;
  const bool heads_names =
      named == ColumnQuantity::time
          ? !is_value(table.rows[header + 1].cell(others[0]))
          : named == ColumnQuantity::specimen || named == ColumnQuantity::label;
  if (!heads_names && (!headings[others[0]].empty() || !stated.empty())) return std::nullopt;
  // "Specimen 1" and its like head no column.
  if (heads_names && headings[others[0]].find_first_of("0123456789") != std::string::npos &&
      named != ColumnQuantity::time)
    return std::nullopt;

  const bool is_by_time = is_headed_by_times(table, header, values.back(), vocabulary, stated);
  const std::string time = named == ColumnQuantity::time ? headings[others[0]] : "time";
  const std::string reading = vocabulary.is_of_cracks() ? "length" : vocabulary.observed;
  Table longer{
      table.source, table.delimiter == ' ' ? ',' : table.delimiter, {table.rows.begin(), found}};
  longer.rows.push_back(
      {found->line, {"specimen", is_by_time ? time : reading, is_by_time ? reading : time}});
  for (const std::size_t i : std::span(others).subspan(1))
    longer.rows.back().cells.push_back(headings[i]);
  for (const TableRow& row : std::span(table.rows).subspan(header + 1)) {
    if (row.is_comment() || row.cells == headings || row.cells.size() == 1) continue;
    table.check_width(row, headings.size(), "With spaces between cells, write NA in an empty one.");
    for (const std::size_t column : values) {
      if (is_missing(row.cell(column))) continue;
      TableRow& one = longer.rows.emplace_back(
          TableRow{row.line,
                   {std::string(row.cell(others[0])),
                    value_in_heading(headings[column]).value_or(""), row.cells[column]}});
      for (const std::size_t i : std::span(others).subspan(1)) one.cells.emplace_back(row.cell(i));
      while (one.cells.back().empty()) one.cells.pop_back();
    }
  }
  return longer;
}

}  // namespace patina::detail
