#include "host/analyses/fleet/asset_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <tuple>

#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_asset_columns = 1000, most_bad_cells_named = 5;

using KeysByName = std::map<std::string, std::string>;

std::vector<std::string_view> names_in(const KeysByName& keys) {
  std::vector<std::string_view> names;
  names.reserve(keys.size());
  for (const auto& [name, key] : keys) names.push_back(name);
  return names;
}

/// Some programs write the headings as a comment.
std::string heading_in(const std::string& cell) {
  return cell.starts_with('#') && cell.size() > 1 ? trimmed(cell.substr(1)) : cell;
}

std::optional<std::string> key_of_heading(const std::string& cell, const KeysByName& parameters) {
  const std::string heading = heading_in(cell);
  if (const auto found = parameters.find(heading); found != parameters.end()) return found->second;
  const bool is_key = (heading.starts_with("model.") || heading.starts_with("output.")) &&
                      heading.find_first_of(",;|\t") == std::string::npos;
  return is_key ? std::optional(heading) : std::nullopt;
}

/// The first row that names the most settings, of those before any that holds a number.
struct HeadingRow {
  std::size_t place = 0, settings = 0;
  bool fits_rows = true;

  HeadingRow(const Table& table, const KeysByName& parameters) {
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      const TableRow& row = table.rows[i];
      if (settings > 0 && row.count_values() > 0 && !row.is_comment()) break;
      const auto count =
          static_cast<std::size_t>(std::ranges::count_if(row.cells, [&](const auto& cell) {
            return key_of_heading(cell, parameters).has_value();
          }));
      if (count > settings) place = i, settings = count;
    }
    for (std::size_t i = place + 1; i + 1 < table.rows.size(); ++i) {
      const std::size_t cells = table.rows[i].cells.size(), width = table.rows[place].cells.size();
      fits_rows = fits_rows && (table.rows[i].is_comment() || cells == width ||
                                (cells < width && table.delimiter != ' '));
    }
  }

  auto merit() const { return std::tuple(settings > 0, fits_rows, settings); }
};

/// Its cells may be mostly text, so the headings have the last word on the delimiter.
Table split_by_headings(const std::string& text, const std::string& source,
                        const KeysByName& parameters) {
  const std::string_view start = std::string_view(text).substr(0, 1 << 13);
  Table best = split_table(start, source);
  for (const char delimiter : {',', ';', '\t', '|', ' '}) {
    Table tried = split_table(start, source, delimiter);
    if (HeadingRow(tried, parameters).merit() > HeadingRow(best, parameters).merit())
      best = std::move(tried);
  }
  return split_table(text, source, best.delimiter);
}

std::optional<std::string> doubt_of_heading(const std::string& heading,
                                            const KeysByName& parameters,
                                            const KeysByName& variables) {
  const std::string bare = trimmed(heading.substr(0, heading.find_first_of("([/")));
  const std::string stem = bare.substr(0, bare.find_last_of(" _"));
  const std::string last_step = bare.substr(bare.find_last_of('.') + 1);
  for (const KeysByName* const keys : {&parameters, &variables}) {
    std::optional<std::string_view> near = nearest_name(bare, names_in(*keys));
    for (const auto& [name, key] : *keys) {
      if (lower_case(name) == lower_case(stem) || name == last_step) near = name;
    }
    if (!near) continue;
    if (keys == &parameters) return fmt::format(R"(Did you mean the parameter "{}"?)", *near);
    return fmt::format(R"(To set the variable {}, head it "{}".)", *near,
                       keys->at(std::string(*near)));
  }
  return std::nullopt;
}

/// In place of a number, only a law or a call can be meant: "1-2" and "n/a" would read as formulas.
bool may_be_text(const SettingColumn& column, std::string_view cell) {
  if (is_missing(cell)) return false;
  return !column.own.number || cell.starts_with('{') ||
         (std::isalpha(static_cast<unsigned char>(cell[0])) != 0 && cell.ends_with(')'));
}

}  // namespace

AssetTable::AssetTable(const Text& text, const std::string& source, const StudyVariants& study,
                       std::optional<char> decimal_mark) {
  const KeysByName parameters = study.parameter_keys();
  table = split_by_headings(text.content, source, parameters);
  if (table.rows.empty())
    throw InputError(source +
                     ": the table is empty. Give a row of headings, and one for each asset.");
  if (text.from_code_page) warnings.push_back(code_page_warning(source));
  const std::size_t first = HeadingRow(table, parameters).place;
  read_headings(table.rows[first], study);
  keep_assets(first);
  read_cells(decimal_mark);
}

void AssetTable::read_headings(const TableRow& row, const StudyVariants& study) {
  if (row.cells.size() > most_asset_columns)
    table.reject(row, "the table has over 1,000 columns", "Give a row to each asset.");
  const KeysByName parameters = study.parameter_keys(), variables = study.variable_keys();
  std::vector<std::string> doubts;
  for (const std::string& cell : row.cells) {
    const std::size_t place = headings.size();
    const std::optional<std::string> key = key_of_heading(cell, parameters);
    std::string heading = key || place == 0 ? heading_in(cell) : cell;
    if (key && std::ranges::count(settings, *key, &SettingColumn::key) > 0)
      table.reject(row, fmt::format("two columns set {}", *key), "Keep one of them.");
    if (key && (*key == "model.kind" || (key->starts_with("output.") && *key != "output.horizon")))
      table.reject(row, fmt::format("{} cannot differ among assets", *key), "Remove this column.");
    if (key) {
      const Setting probe{*key, "", fmt::format("{}:{}:", table.source, row.line)};
      const SettingColumn& column =
          settings.emplace_back(SettingColumn{place, *key, study.contents_of(probe)});
      if (!column.own.exists && key->starts_with("model.parameters.")) {
        doubts.push_back(
            fmt::format(R"(the column "{}" adds a parameter that no formula uses. {})", heading,
                        suggestion(key->substr(key->rfind('.') + 1), names_in(parameters))));
      }
    } else {
      carried.push_back(place);
      if (const auto doubt =
              cell.empty() ? std::nullopt : doubt_of_heading(cell, parameters, variables))
        doubts.push_back(
            fmt::format(R"(the column "{}" sets nothing, and is only carried. {})", cell, *doubt));
    }
    while (heading.empty() || std::ranges::count(headings, heading) > 0)
      heading = trimmed(fmt::format("{} (column {})", heading, place + 1));
    headings.push_back(heading);
  }
  if (settings.empty()) {
    doubts.push_back(
        parameters.empty()
            ? "Head one by a key as --set takes it, such as model.state.y."
            : fmt::format("Head one by a key as --set takes it, or by a parameter: {}.",
                          fmt::join(names_in(parameters), ", ")));
    if (doubts.size() > 1) doubts.front()[0] = 'T';
    table.reject(row, "no column sets anything in the study",
                 doubts.size() > 1 ? doubts.front() + ' ' + doubts.back() : doubts.back());
  }
  for (const std::string& doubt : doubts)
    warnings.push_back(fmt::format("{}:{}: {}", table.source, row.line, doubt));
  std::ranges::sort(settings, {}, &SettingColumn::key);
}

/// Drops the titles, the headings wherever they stand, a row of units, comments and closing notes.
void AssetTable::keep_assets(std::size_t first) {
  std::vector<TableRow>& rows = table.rows;
  const TableRow heading_row = rows[first];
  rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(first));
  std::erase_if(rows, [&](const TableRow& row) {
    return row.cells == heading_row.cells ||
           (row.is_comment() && (row.count_numbers() == 0 || row.cells.size() != headings.size()));
  });
  const auto is_unit = [&](const SettingColumn& column) {
    const std::string_view cell = rows.front().cell(column.place);
    return column.own.number && (cell.starts_with('(') || cell.starts_with('['));
  };
  const auto is_no_value = [&](const SettingColumn& column) {
    return !may_be_text(column, rows.front().cell(column.place));
  };
  const auto leave_out = [&](const TableRow& row, std::string_view what) {
    warnings.push_back(fmt::format("{}:{}: this row is taken for {}, and not for an asset.",
                                   table.source, row.line, what));
  };
  if (!rows.empty() && rows.front().count_values() == 0) {
    const bool has_brackets = std::ranges::any_of(settings, is_unit);
    const bool is_bare = rows.size() > 1 && std::ranges::all_of(settings, is_no_value) &&
                         (settings.size() > 1 || rows.front().cell(0).empty());
    if (is_bare && !has_brackets) leave_out(rows.front(), "the units");
    if (is_bare || has_brackets) rows.erase(rows.begin());
  }
  const auto is_note = [&](const TableRow& row) {
    return headings.size() > 1 && row.cells.size() == 1 && !is_number(row.cells[0]) &&
           std::ranges::count(row.cells[0], ' ') > 1;
  };
  for (; !rows.empty() && is_note(rows.back()); rows.pop_back()) {
    warnings.push_back(fmt::format(R"({}:{}: "{:.60}" is taken for a note, and not for an asset.)",
                                   table.source, rows.back().line, rows.back().cells[0]));
  }
  for (; rows.size() > 1 && is_total(rows.back()); rows.pop_back())
    leave_out(rows.back(), "a total or a mean");
  if (rows.empty() || rows.size() > max_assets) {
    table.reject(heading_row, fmt::format("the table has {}", counted(rows.size(), "asset")),
                 "Give from 1 to a million rows under the headings.");
  }
}

void AssetTable::read_cells(std::optional<char> decimal_mark) {
  std::vector<std::size_t> places;
  places.reserve(settings.size());
  for (const SettingColumn& column : settings) {
    places.push_back(column.place);
    const std::string unit = table.strip_unit(0, column.place, headings[column.place]);
    if (unit.empty()) continue;
    warnings.push_back(
        fmt::format(R"({}: "{}" is in {}, which is taken to be the study's own unit.)",
                    table.source, headings[column.place], unit));
  }
  const char mark = find_decimal_mark(table, table.rows, places, decimal_mark);
  std::vector<std::string> bad;
  std::size_t bad_count = 0;
  for (std::size_t row = 0; row < size(); ++row) {
    table.check_width(table.rows[row], headings.size());
    for (const SettingColumn& column : settings) {
      const std::string_view cell = table.rows[row].cell(column.place);
      const std::optional<double> value = parse_number(cell, mark);
      numbers_.push_back(value.value_or(NAN));
      if (value || (!is_number(cell) && may_be_text(column, cell))) continue;
      if (++bad_count > most_bad_cells_named) continue;
      bad.push_back(fmt::format(
          R"({}, column "{}": {}.)", place_of(row), headings[column.place],
          cell.empty() ? "the cell is empty"
          : is_number(cell)
              ? fmt::format(R"("{:.60}" does not have the decimal mark "{}")", cell, mark)
              : fmt::format(R"("{:.60}" is not a finite number)", cell)));
    }
  }
  if (bad.empty()) return;
  throw InputError(
      fmt::format("{}{} Correct {}, or remove the row.", fmt::join(bad, "\n"),
                  bad_count > bad.size() ? fmt::format(" There are {} such cells.", bad_count) : "",
                  bad_count > 1 ? "each" : "it"));
}

std::optional<double> AssetTable::number(std::size_t row, std::size_t setting) const {
  const double value = numbers_[row * settings.size() + setting];
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

Setting AssetTable::setting(std::size_t row, std::size_t setting) const {
  const std::optional<double> value = number(row, setting);
  return {
      settings[setting].key,
      value ? fmt::to_string(*value) : std::string(table.rows[row].cell(settings[setting].place)),
      "its"};
}

std::string AssetTable::place_of(std::size_t row) const {
  return fmt::format("{}:{}: row {}", table.source, table.rows[row].line, row);
}

}  // namespace patina::detail
