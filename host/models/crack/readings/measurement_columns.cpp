#include "host/models/crack/readings/measurement_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "host/base/files/cell_text.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t sampled_rows = 1000;
constexpr std::size_t max_columns = 10'000;

class RowKinds {
 public:
  /// A column is numeric if it mostly is in the rows that hold two numbers or more.
  explicit RowKinds(const Table& table)
      : rows_(table.rows), has_loose_titles_(table.delimiter == ' ') {
    const std::size_t stride = rows_.size() / sampled_rows + 1;
    for (std::size_t i = 0; i < rows_.size(); i += stride) {
      const TableRow& row = rows_[i];
      if (row.cells.size() > max_columns) {
        table.reject(row, "the table has over 10,000 columns", "Keep the specimens that matter.");
      }
      if (row.is_comment() || row.count_numbers() < 2) continue;
      lead_.resize(std::max(lead_.size(), row.cells.size()));
      for (std::size_t column = 0; column < row.cells.size(); ++column) {
        const std::string& cell = row.cells[column];
        if (!is_missing(cell)) lead_[column] += is_number(cell) ? 2 : -1;
      }
    }
  }

  bool is_numeric(std::size_t column) const { return column < lead_.size() && lead_[column] > 0; }

  /// Some number, and no text where numbers belong.
  bool is_data(const TableRow& row) const {
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      if (is_numeric(column) && !is_missing(cell) && !is_number(cell)) return false;
    }
    return !row.is_comment() && row.count_numbers() > 0;
  }

  bool names_a_quantity(const TableRow& row) const {
    for (std::size_t column = 0; column < row.cells.size() && row.cells.size() > 1; ++column) {
      if (!is_numeric(column) || is_number(row.cells[column]) || is_missing(row.cells[column]))
        continue;
      const ColumnQuantity quantity = meaning_of(row.cells[column]).quantity;
      if (quantity == ColumnQuantity::cycles || quantity == ColumnQuantity::length) return true;
    }
    return false;
  }

  /// The first row of headings that numbers follow, at once or after a row of units. Failing
  /// that, the row above the first numbers.
  std::optional<std::size_t> find_header() const {
    const std::size_t first_numbers = first_data_row();
    for (std::size_t i = 0; i < std::min(rows_.size(), sampled_rows); ++i) {
      if (!names_a_quantity(rows_[i])) continue;
      std::size_t next = i + (has_units_below(i) ? 2 : 1);
      while (next < rows_.size() && rows_[next].is_comment() && !names_a_quantity(rows_[next]))
        ++next;
      // A row with a stray word still counts, so that the word is reported and not passed over.
      if (next == rows_.size()) continue;
      const TableRow& row = rows_[next];
      const bool has_stray_word = row.cells.size() == rows_[i].cells.size();
      const bool is_true_header =
          names_a_quantity(row) && (row.count_numbers() == 0 || has_loose_titles_);
      if ((is_data(row) || has_stray_word) && !is_true_header &&
          (row.count_numbers() > 0 || next + 1 == first_numbers))
        return i;
    }
    if (first_numbers == 0 || rows_[first_numbers - 1].cells.size() < 2) return std::nullopt;
    return first_numbers - 1;
  }

  bool has_units_below(std::size_t header) const {
    if (header + 1 == rows_.size()) return false;
    const TableRow& row = rows_[header + 1];
    const auto is_unit = [](const std::string& cell) {
      return cell.starts_with("--") || cell.starts_with('(') || cell.starts_with('[') ||
             (!is_missing(cell) && (unit_factor(ColumnQuantity::length, cell) ||
                                    unit_factor(ColumnQuantity::cycles, cell)));
    };
    const auto is_heading = [&](const std::string& cell) {
      return !is_unit(cell) && meaning_of(cell).quantity == ColumnQuantity::length;
    };
    const auto units = std::ranges::count_if(row.cells, is_unit);
    const auto filled = std::ssize(row.cells) - std::ranges::count_if(row.cells, is_missing);
    return row.count_numbers() == 0 && units > 0 && 2 * units >= filled &&
           std::ranges::none_of(row.cells, is_heading);
  }

  std::size_t first_data_row() const {
    const auto first = std::ranges::find_if(
        rows_, [&](const TableRow& row) { return row.count_numbers() >= 2 && is_data(row); });
    return static_cast<std::size_t>(first - rows_.begin());
  }

 private:
  const std::vector<TableRow>& rows_;
  bool has_loose_titles_;  ///< a title's words are cells, and may pass for headings
  std::vector<int> lead_;  ///< of numbers over text, in each column
};

}  // namespace

MeasuredColumns find_measured_columns(const Table& table) {
  const RowKinds kinds(table);
  const auto header = kinds.find_header();
  const bool has_units = header && kinds.has_units_below(*header);
  const std::size_t first_row = header ? *header + (has_units ? 2 : 1) : kinds.first_data_row();
  if (first_row >= table.rows.size()) {
    throw InputError(fmt::format(
        "{}: {}. Give a column of cycles and one of lengths, with a heading above each and no "
        "units in the cells.",
        table.source, table.rows.empty() ? "the file is empty" : "no row holds two numbers"));
  }

  const std::span rows(table.rows);
  std::size_t end = rows.size();
  while (end > first_row + 1 && rows[end - 1].cells.size() == 1 &&
         rows[end - 1].count_numbers() == 0)
    --end;
  MeasuredColumns found{{},
                        header ? &rows[*header] : nullptr,
                        rows.first(header.value_or(first_row)),
                        rows.first(end).subspan(first_row),
                        rows.subspan(end)};
  std::size_t count = header ? found.header->cells.size() : 0;
  for (const TableRow& row : found.data) {
    if (!row.is_comment()) count = std::max(count, row.cells.size());
  }
  for (std::size_t index = 0; index < std::min(count, max_columns); ++index) {
    const std::string_view title = header ? found.header->cell(index) : "";
    found.columns.push_back(
        {index, title.empty() ? fmt::format("column {}", index + 1) : std::string(title),
         meaning_of(title, has_units ? rows[first_row - 1].cell(index) : ""),
         kinds.is_numeric(index)});
  }
  return found;
}

}  // namespace patina::detail
