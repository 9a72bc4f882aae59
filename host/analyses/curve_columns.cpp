#include "host/analyses/curve_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "host/base/files/units.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// Without its brackets.
std::string plain_unit(std::string_view text) {
  const Heading heading = parse_heading(text);
  return heading.words.empty() ? heading.unit : fmt::format("{}", fmt::join(heading.words, " "));
}

enum Role { time_role, probability_role, error_role, unit_role, no_role };

/// Moves a unit that is written as a word, as in "time_h", to the heading's unit.
Role role_of(Heading& heading) {
  std::vector<std::string>& words = heading.words;
  if (words.size() > 1 && is_among(words.back(), {"percent", "pct"})) {
    heading.unit = "%";
    words.pop_back();
  }
  std::erase(words, "in");
  if (words.size() == 2 && is_among(words[0], {"time", "t"}) && heading.unit.empty() &&
      (hours_in(words[1]) || words[1].starts_with("cycle"))) {
    heading.unit = words[1];
    words.pop_back();
  }
  const std::string name = fmt::format("{}", fmt::join(words, ""));
  if (is_among(name, {"time", "times", "t", "date"})) return time_role;
  if (is_among(name, {"hours", "days", "years", "cycles"}) && heading.unit.empty()) {
    heading.unit = name;
    return unit_role;
  }
  if (is_among(name, {"failureprobability", "probabilityoffailure", "probability", "pf"})) {
    return probability_role;
  }
  return is_among(name, {"error", "errors", "err", "standarderror", "stderr", "se"}) ? error_role
                                                                                     : no_role;
}

struct Match {
  std::size_t index;
  std::string unit;
};

using Matches = std::array<std::vector<Match>, no_role + 1>;

Matches match_headings(const TableRow& row) {
  Matches matches;
  for (std::size_t index = 0; index < row.cells.size(); ++index) {
    Heading heading = parse_heading(row.cells[index]);
    const Role role = role_of(heading);
    matches.at(role).push_back({index, heading.unit});
  }
  if (matches[time_role].empty()) matches[time_role] = matches[unit_role];
  return matches;
}

/// A row of units holds no number, unless it is the "1" of a quantity without dimension.
bool is_units_row(const TableRow& row, std::size_t time_column) {
  const auto has_digit = [](std::string_view cell) {
    return cell.find_first_of("0123456789") != std::string_view::npos;
  };
  const std::string_view time = row.cell(time_column);
  const bool is_gap = is_among(time, {"n/a", "N/A", "NA", "nan", "NaN", "inf", "Inf"});
  return !row.cell(0).starts_with('#') && !has_digit(time) && !is_gap &&
         row.count_numbers() == static_cast<std::size_t>(std::ranges::count(row.cells, "1"));
}

CurveColumns describe(const Table& table, std::size_t header_row, const Matches& matches,
                      const std::string& time_unit) {
  const TableRow& header = table.rows[header_row];
  const bool has_units = header_row + 1 < table.rows.size() &&
                         is_units_row(table.rows[header_row + 1], matches[time_role][0].index);
  const auto column = [&](Role role) {
    const std::vector<Match>& found = matches.at(role);
    const std::string& title = header.cells[found[0].index];
    if (found.size() > 1) {
      table.reject(
          header,
          fmt::format(R"("{}" and "{}" name the same column)", title, header.cells[found[1].index]),
          "Rename or remove one.");
    }
    const bool is_below = has_units && found[0].unit.empty();
    const std::string unit =
        plain_unit(is_below ? table.rows[header_row + 1].cell(found[0].index) : found[0].unit);
    if (role == time_role && !time_factor(unit, time_unit)) {
      table.reject(table.rows[header_row + (is_below ? 1 : 0)],
                   fmt::format(R"({}: the unit is "{}", but the study's time_unit is "{}")", title,
                               unit, time_unit),
                   "Convert the times to the study's unit.");
    }
    return CurveColumn{found[0].index, title, role != time_role && is_among(unit, {"%", "percent"}),
                       unit};
  };

  CurveColumns columns{column(time_role), column(probability_role), std::nullopt,
                       header.cells.size(), header_row + (has_units ? 2 : 1)};
  if (!matches[error_role].empty()) columns.error = column(error_role);
  return columns;
}

}  // namespace

CurveColumns find_curve_columns(const Table& table, const std::string& time_unit) {
  constexpr std::string_view remedy =
      "Head the columns time and failure_probability, and optionally error.";
  if (table.rows.empty())
    throw InputError(fmt::format("{}: the file is empty. {}", table.source, remedy));

  const TableRow* likeliest = table.rows.data();
  std::string missing = "time or failure_probability";
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    const Matches matches = match_headings(table.rows[row]);
    const bool has_time = !matches[time_role].empty();
    const bool has_probability = !matches[probability_role].empty();
    if (has_time && has_probability) return describe(table, row, matches, time_unit);
    if (has_time || has_probability) {
      likeliest = &table.rows[row];
      missing = has_time ? "failure_probability" : "time";
    }
  }
  table.reject(*likeliest,
               fmt::format("no column is headed {} in \"{:.200}\"", missing,
                           fmt::format("{}", fmt::join(likeliest->cells, ", "))),
               remedy);
}

}  // namespace patina::detail
