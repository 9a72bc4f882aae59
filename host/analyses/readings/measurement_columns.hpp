// Finds where the numbers of a table of measurements begin, and what each column says of itself.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/analyses/readings/vocabulary.hpp"
#include "host/base/files/table.hpp"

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
MeasuredColumns find_measured_columns(const Table& table, const Vocabulary& vocabulary);

/// The same readings, one to a row, if the table has a row for each specimen under a row of times
/// or of lengths. `stated` is as for --columns.
std::optional<Table> lengthened(const Table& table, const Vocabulary& vocabulary,
                                const std::string& stated);

}  // namespace patina::detail
