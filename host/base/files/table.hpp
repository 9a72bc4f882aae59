// Splits delimited text into cells, whichever way it was saved.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "host/base/files/cell_text.hpp"

namespace patina::detail {

struct TableRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  ///< trimmed and unquoted; the last is not empty
  bool has_row_name = false;  ///< its first cell was quoted and a number was not, as R writes it

  std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : std::string_view();
  }

  std::size_t count_numbers() const;

  /// With those that have a unit or a bound, and dates.
  std::size_t count_values() const;

  /// It starts with "# ", or with "#" and holds no number. "#N/A" and its like start no comment.
  bool is_comment() const;
};

struct Table {
  std::string source;          ///< what messages call it
  char delimiter = ',';        ///< a space stands for any run of blanks
  std::vector<TableRow> rows;  ///< without the blank ones

  /// Throws InputError.
  [[noreturn]] void reject(const TableRow& row, std::string_view problem,
                           std::string_view remedy) const;
  [[noreturn]] void reject_cell(const TableRow& row, std::size_t column, std::string_view title,
                                std::string_view problem, std::string_view remedy) const;

  /// Rejects a row with more cells than headings, or with fewer where blanks leave no empty cell.
  void check_width(const TableRow& row, std::size_t headings, std::string_view advice = {}) const;

  /// Rejects a cell that is not a number. With `in_percent`, "2.5" is 0.025.
  double number(const TableRow& row, std::size_t column, std::string_view title, char decimal_mark,
                bool in_percent = false) const;

  /// The same for a cell that may have a unit, which comes second, or the sign of a bound.
  std::pair<double, std::string> quantity(const TableRow& row, std::size_t column,
                                          std::string_view title, char decimal_mark) const;

  /// Takes the unit out of the cells of a column, from a row on, and returns it. Rejects two units.
  std::string strip_unit(std::size_t first_row, std::size_t column, std::string_view title);
};

/// Takes the delimiter from a first line "sep=;", or else the one that best yields rows of numbers.
Table split_table(std::string_view text, const std::string& source);

Table split_table(std::string_view text, const std::string& source, char delimiter);

/// The `stated` decimal mark, or else that of the cells at `columns` of `rows`. Throws InputError
/// if it is in doubt.
char find_decimal_mark(const Table& table, std::span<const TableRow> rows,
                       std::span<const std::size_t> columns, std::optional<char> stated);

/// It is labelled as a sum or a mean of the others.
bool is_total(const TableRow& row);

}  // namespace patina::detail
