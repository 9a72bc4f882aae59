// Finds where the numbers of a table of measurements begin, and what each column says of itself.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "host/base/files/table.hpp"
#include "host/models/crack/readings/measurement_headings.hpp"

namespace patina::detail {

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
