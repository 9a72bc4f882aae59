#include "host/analyses/readings/measurement_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "host/base/files/units.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t sampled_rows = 1000;
constexpr std::size_t max_columns = 10'000;

class RowKinds {
 public:
  /// A column is numeric if it mostly is in the rows that hold enough values.
  RowKinds(const Table& table, const Vocabulary& vocabulary)
      : rows_(table.rows),
        vocabulary_(vocabulary),
        fewest_(vocabulary.is_of_cracks() ? 2 : 1),
        has_loose_titles_(table.delimiter == ' ') {
    const std::size_t stride = rows_.size() / sampled_rows + 1;
    for (std::size_t i = 0; i < rows_.size(); i += stride) {
      const TableRow& row = rows_[i];
      if (row.cells.size() > max_columns) {
        table.reject(row, "the table has over 10,000 columns", "Keep the specimens that matter.");
      }
      if (row.is_comment() || row.count_values() < fewest_) continue;
      lead_.resize(std::max(lead_.size(), row.cells.size()));
      for (std::size_t column = 0; column < row.cells.size(); ++column) {
        const std::string& cell = row.cells[column];
        if (!is_missing(cell) && !vocabulary.outcome_named(cell))
          lead_[column] += is_value(cell) ? 2 : -1;
      }
    }
  }

  bool is_numeric(std::size_t column) const { return column < lead_.size() && lead_[column] > 0; }

  /// Some number, and no text where numbers belong.
  bool is_data(const TableRow& row) const {
    for (std::size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      if (is_numeric(column) && !is_missing(cell) && !is_value(cell) &&
          !vocabulary_.outcome_named(cell))
        return false;
    }
    return !row.is_comment() && row.count_values() > 0;
  }

  bool names_a_quantity(const TableRow& row) const {
    for (std::size_t column = 0;
         column < row.cells.size() && row.cells.size() >= std::min(lead_.size(), 2UL); ++column) {
      if (!is_numeric(column) || is_value(row.cells[column]) || is_missing(row.cells[column]))
        continue;
      const ColumnQuantity quantity = vocabulary_.meaning_of(row.cells[column]).quantity;
      if (quantity == ColumnQuantity::time || quantity == ColumnQuantity::reading) return true;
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
          (row.count_values() > 0 || next + 1 == first_numbers))
        return i;
    }
    if (first_numbers == 0 || rows_[first_numbers - 1].cells.size() < 2) return std::nullopt;
    return first_numbers - 1;
  }

  bool has_units_below(std::size_t header) const {
    if (header + 1 == rows_.size()) return false;
    const TableRow& row = rows_[header + 1];
    const auto is_unit = [this](const std::string& cell) {
      return cell.starts_with("--") || cell.starts_with('(') || cell.starts_with('[') ||
             (!is_missing(cell) && (millimetres_in(cell) || cycles_in(cell) ||
                                    (!vocabulary_.is_of_cracks() && hours_in(cell))));
    };
    const auto is_heading = [&](const std::string& cell) {
      return !is_unit(cell) && vocabulary_.meaning_of(cell).quantity == ColumnQuantity::reading;
    };
    const auto units = std::ranges::count_if(row.cells, is_unit);
    const auto filled = std::ssize(row.cells) - std::ranges::count_if(row.cells, is_missing);
    return row.count_numbers() == 0 && row.count_values() < 2 && units > 0 && 2 * units >= filled &&
           std::ranges::none_of(row.cells, is_heading);
  }

  std::size_t first_data_row() const {
    const auto first = std::ranges::find_if(
        rows_, [&](const TableRow& row) { return row.count_values() >= fewest_ && is_data(row); });
    return static_cast<std::size_t>(first - rows_.begin());
  }

 private:
  const std::vector<TableRow>& rows_;
  const Vocabulary& vocabulary_;
  std::size_t fewest_;     ///< values in a row of data: a lifetime is only one
  bool has_loose_titles_;  ///< a title's words are cells, and may pass for headings
  std::vector<int> lead_;  ///< of numbers over text, in each column
};

}  // namespace

MeasuredColumns find_measured_columns(const Table& table, const Vocabulary& vocabulary) {
  const RowKinds kinds(table, vocabulary);
  const auto header = kinds.find_header();
  const bool has_units = header && kinds.has_units_below(*header);
  const std::size_t first_row = header ? *header + (has_units ? 2 : 1) : kinds.first_data_row();
  if (first_row >= table.rows.size()) {
    const bool is_of_cracks = vocabulary.is_of_cracks();
    throw InputError(
        fmt::format("{}: {}. Give a column of {}, with a heading above each.", table.source,
                    table.rows.empty() ? "the file is empty"
                    : is_of_cracks     ? "no row holds two numbers"
                                       : "no row holds a number",
                    is_of_cracks ? "cycles and one of lengths" : "times and one of readings"));
  }

  const std::span rows(table.rows);
  std::size_t end = rows.size();
  while (end > first_row + 1 && rows[end - 1].cells.size() == 1 &&
         rows[end - 1].count_values() == 0)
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
         vocabulary.meaning_of(title, has_units ? rows[first_row - 1].cell(index) : ""),
         kinds.is_numeric(index)});
  }
  return found;
}

}  // namespace patina::detail
