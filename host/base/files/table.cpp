#include "host/base/files/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "host/base/files/units.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t sniffed_bytes = 1 << 18;
constexpr std::size_t max_cells = 4'000'000;

class Splitter {
 public:
  Splitter(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  bool at_end() const { return rest_.empty(); }

  TableRow next_row() {
    TableRow row{line_, {}};
    const bool starts_quoted = is_next('"');
    do {
      const bool is_bare = !is_next('"');
      add(row, next_cell());
      row.has_row_name |= starts_quoted && is_bare && is_number(row.cells.back());
    } while (row.cells.size() <= max_cells &&
             take(delimiter_ == ' ' && is_next('\t') ? '\t' : delimiter_));
    if (take('\n')) ++line_;
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row;
  }

 private:
  bool is_next(char letter) const { return rest_.starts_with(letter); }

  bool take(char letter) {
    const bool found = is_next(letter);
    if (found) rest_.remove_prefix(1);
    return found;
  }

  std::string next_cell() {
    while (take(' ') || (delimiter_ != '\t' && take('\t'))) {
    }
    std::string cell = quoted();
    const std::string ends{delimiter_, delimiter_ == ' ' ? '\t' : '\n', '\n'};
    const std::string_view plain = rest_.substr(0, rest_.find_first_of(ends));
    rest_.remove_prefix(plain.size());
    return trimmed(cell += plain);
  }

  /// A quote that is never closed is an ordinary character.
  std::string quoted() {
    if (!is_next('"')) return {};
    std::string cell;
    for (std::size_t i = 1; i < rest_.size(); ++i) {
      if (rest_[i] == '"' && rest_.substr(++i, 1) != "\"") {
        rest_.remove_prefix(i);
        line_ += static_cast<std::size_t>(std::ranges::count(cell, '\n'));
        return cell;
      }
      cell += rest_[i];
    }
    return {};
  }

  /// Between blanks, a comment mark or a unit in brackets is no column of its own.
  void add(TableRow& row, std::string cell) const {
    const bool joins = delimiter_ == ' ' && !row.cells.empty() &&
                       (cell.starts_with('(') || cell.starts_with('[') || row.cells.back() == "#" ||
                        row.cells.back() == "%") &&
                       !row.cells.back().ends_with(')') && !row.cells.back().ends_with(']');
    if (joins) {
      row.cells.back() += " " + cell;
    } else {
      row.cells.push_back(std::move(cell));
    }
  }

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 1;
};

/// How a delimiter splits a text.
struct DelimiterTrial {
  char delimiter;
  double rows = 0;    ///< that hold two numbers or more
  double others = 0;  ///< the cells in those rows that hold text

  DelimiterTrial(std::string_view text, char mark) : delimiter(mark) {
    for (Splitter splitter(text, delimiter); !splitter.at_end();) {
      const TableRow row = splitter.next_row();
      const std::size_t numbers = row.count_values();
      if (numbers < 2) continue;
      ++rows;
      others += static_cast<double>(row.cells.size() - numbers) -
                static_cast<double>(std::ranges::count(row.cells, ""));
    }
  }
};

char find_delimiter(std::string_view text) {
  if (text.starts_with("\"sep=")) text.remove_prefix(1);
  if (text.starts_with("sep=") && text.size() > 4) return text[4];
  text = text.substr(0, sniffed_bytes);

  std::vector<DelimiterTrial> trials;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    if (text.find(delimiter) != std::string_view::npos) trials.emplace_back(text, delimiter);
  }
  if (trials.empty()) return ',';

  // A title may hold numbers too, so a few more rows decide nothing. Ties go to the earlier mark.
  const double most_rows = std::ranges::max(trials, {}, &DelimiterTrial::rows).rows;
  const auto untidiness = [&](const DelimiterTrial& trial) {
    return 2 * trial.rows > most_rows ? trial.others / trial.rows : HUGE_VAL;
  };
  return std::ranges::min_element(trials, {}, untidiness)->delimiter;
}

/// In aligned columns, a heading may hold single spaces, and wider gaps part it from the next.
void join_aligned_headings(std::string_view text, std::vector<TableRow>& rows) {
  std::string tabbed(text.substr(0, sniffed_bytes));
  replace_all(tabbed, "  ", "\t");
  std::size_t next = 1;
  for (Splitter splitter(tabbed, '\t'); !splitter.at_end() && next < rows.size();) {
    TableRow aligned = splitter.next_row();
    if (aligned.line != rows[next - 1].line) continue;
    std::erase(aligned.cells, "");
    const bool is_headings =
        rows[next].count_numbers() > aligned.count_numbers() + 1 || aligned.count_numbers() == 0;
    if (is_headings && aligned.cells.size() == rows[next].cells.size() &&
        aligned.cells.size() < rows[next - 1].cells.size()) {
      rows[next - 1] = std::move(aligned);
    }
    ++next;
  }
}

/// R's write.table gives no heading to the names of its rows, which are mostly 1, 2, 3 and so on.
void head_row_names(std::vector<TableRow>& rows) {
  if (rows.size() < 2 || rows[0].is_comment() || rows[0].count_numbers() > 0) return;
  std::set<std::string_view> names;
  bool are_counted = rows.size() > 2, are_quoted = true;
  for (const TableRow& row : std::span(rows).subspan(1)) {
    if (row.cells.size() != rows[0].cells.size() + 1 || !names.insert(row.cells[0]).second) return;
    are_counted = are_counted && row.cells[0] == std::to_string(names.size());
    are_quoted = are_quoted && row.has_row_name;
  }
  // One heading over two columns is more likely a title.
  if (rows[0].cells.size() > 1 ? are_counted || are_quoted : are_counted && are_quoted)
    rows[0].cells.emplace(rows[0].cells.begin());
}

}  // namespace

std::size_t TableRow::count_values() const {
  return static_cast<std::size_t>(std::ranges::count_if(cells, is_value));
}

std::size_t TableRow::count_numbers() const {
  return static_cast<std::size_t>(std::ranges::count_if(cells, is_number));
}

bool TableRow::is_comment() const {
  const std::string_view first = cell(0);
  if (first == "#" || first.starts_with("# ")) return true;
  const bool is_spreadsheet_error = is_missing(first) || first.ends_with('!') ||
                                    first.ends_with('?') ||
                                    first.find_first_not_of('#') == std::string_view::npos;
  return first.starts_with('#') && count_numbers() == 0 &&
         !(is_spreadsheet_error && cells.size() > 1);
}

void Table::reject(const TableRow& row, std::string_view problem, std::string_view remedy) const {
  throw InputError(fmt::format("{}:{}: {}. {}", source, row.line, problem, remedy));
}

void Table::reject_cell(const TableRow& row, std::size_t column, std::string_view title,
                        std::string_view problem, std::string_view remedy) const {
  reject(row, fmt::format("{}: \"{:.60}\" {}", title, row.cell(column), problem), remedy);
}

void Table::check_width(const TableRow& row, std::size_t headings, std::string_view advice) const {
  const bool is_short = delimiter == ' ' && row.cells.size() < headings;
  if (row.cells.size() <= headings && !is_short) return;
  reject(row, fmt::format("{} cells stand under {} headings", row.cells.size(), headings),
         is_short && !advice.empty()
             ? advice
             : "Give each column a heading, and quote cells that contain the separator.");
}

double Table::number(const TableRow& row, std::size_t column, std::string_view title,
                     char decimal_mark, bool in_percent) const {
  std::string cell(row.cell(column));
  if (in_percent && !cell.ends_with('%')) cell += '%';
  if (const auto value = parse_number(cell, decimal_mark)) return *value;
  if (is_number(cell)) {
    reject_cell(row, column, title,
                fmt::format("does not have the decimal mark \"{}\"", decimal_mark),
                "Use one mark throughout, and check --decimal-mark if it is given.");
  }
  reject_cell(row, column, title, "is not a finite number", "Correct the cell, or remove the row.");
}

std::pair<double, std::string> Table::quantity(const TableRow& row, std::size_t column,
                                               std::string_view title, char decimal_mark) const {
  const std::optional<WrittenValue> value = split_value(row.cell(column));
  const auto found = value ? parse_number(value->number, decimal_mark) : std::nullopt;
  if (found) return {*found, value->unit};
  return {number(row, column, title, decimal_mark), ""};
}

std::string Table::strip_unit(std::size_t first_row, std::size_t column, std::string_view title) {
  std::string unit;
  for (TableRow& row : std::span(rows).subspan(first_row)) {
    std::optional<WrittenValue> value = split_value(row.cell(column));
    if (!value || value->unit.empty() || value->bound != 0) continue;
    const bool is_same =
        unit == value->unit || (hours_in(unit) && hours_in(unit) == hours_in(value->unit));
    if (!unit.empty() && !is_same) {
      reject_cell(row, column, title, fmt::format("is not in {}, as the cells above it are", unit),
                  "Give the whole column in the study's own unit.");
    }
    unit = value->unit, row.cells[column] = value->number;
  }
  return unit;
}

Table split_table(std::string_view text, const std::string& source) {
  return split_table(text, source, find_delimiter(text));
}

Table split_table(std::string_view text, const std::string& source, char delimiter) {
  Table table{source, delimiter, {}};
  std::size_t cells = 0;
  for (Splitter splitter(text, table.delimiter); !splitter.at_end();) {
    TableRow row = splitter.next_row();
    cells += row.cells.size();
    if (cells > max_cells) {
      table.reject(row, "the table has over 4 million cells",
                   "Keep the rows and columns that matter.");
    }
    const bool is_code_fence = row.cell(0).starts_with("```");
    if (!row.cells.empty() && !is_code_fence) table.rows.push_back(std::move(row));
  }
  if (table.delimiter == ' ') join_aligned_headings(text, table.rows);
  head_row_names(table.rows);
  return table;
}

char find_decimal_mark(const Table& table, std::span<const TableRow> rows,
                       std::span<const std::size_t> columns, std::optional<char> stated) {
  if (stated && *stated != '.' && *stated != ',')
    throw InputError("the decimal mark must be '.' or ','");
  if (stated) return *stated;
  const TableRow* doubtful_row = nullptr;
  std::string_view doubtful_cell;
  for (const TableRow& row : rows) {
    for (const std::size_t column : columns) {
      const std::string number = split_value(row.cell(column)).value_or(WrittenValue{}).number;
      const auto with_point = parse_number(number, '.'), with_comma = parse_number(number, ',');
      if (with_point.has_value() != with_comma.has_value()) return with_point ? '.' : ',';
      if (with_point != with_comma && doubtful_cell.find(',') == std::string_view::npos) {
        doubtful_row = &row;
        doubtful_cell = row.cell(column);
      }
    }
  }
  // Where commas or blanks part the cells and no number has a comma, points are decimal.
  const bool is_plain = (table.delimiter == ',' || table.delimiter == ' ') &&
                        doubtful_cell.find(',') == std::string_view::npos;
  if (doubtful_row == nullptr || is_plain) return '.';
  table.reject(
      *doubtful_row,
      fmt::format("\"{}\" could have a decimal mark or a thousands separator", doubtful_cell),
      "Say which with --decimal-mark point or --decimal-mark comma.");
}

bool is_total(const TableRow& row) {
  constexpr std::array labels{"total", "totals", "grand total", "sum", "mean", "average"};
  const auto first =
      std::ranges::find_if(row.cells, [](const auto& cell) { return !cell.empty(); });
  return first != row.cells.end() &&
         std::ranges::count(labels, lower_case(first->substr(0, first->find(':')))) > 0;
}

}  // namespace patina::detail
