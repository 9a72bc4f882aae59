// Finds where the numbers of a table of measurements begin, and what each column says of itself.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/table.hpp"

namespace patina::detail {

/// `label` is a vaguer word for `specimen`, such as "id".
enum class ColumnQuantity { cycles, length, specimen, label, skipped, unknown };

/// The factor to cycles or to mm, if `unit` is one of that quantity.
std::optional<double> unit_factor(ColumnQuantity quantity, std::string_view unit);

struct Meaning {
  ColumnQuantity quantity = ColumnQuantity::unknown;
  std::string unit{};          ///< in lower case; empty if none is stated
  bool is_tip_to_tip = false;  ///< the heading is "2a"
};

/// `unit_below` is the cell beneath the heading, if the table has a row of units.
Meaning meaning_of(std::string_view heading, std::string_view unit_below = {});

/// A word of running text that names a unit other than mm or cycles; or else empty.
std::string unit_mentioned(ColumnQuantity quantity, std::string_view text);

struct MeasuredColumn {
  std::size_t index = 0;
  std::string title;  ///< as written, or "column 3"
  Meaning meaning;
  bool is_numeric = false;
};

struct MeasuredColumns {
  std::vector<MeasuredColumn> columns;
  const TableRow* header = nullptr;  ///< null if there is none
  std::span<const TableRow> titles;  ///< the rows above the header
  std::span<const TableRow> data;    ///< not empty
  std::span<const TableRow> notes;   ///< the rows of one text below the data
};

/// Throws InputError if the table holds no numbers.
MeasuredColumns find_measured_columns(const Table& table);

}  // namespace patina::detail
