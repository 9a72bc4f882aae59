// Finds the headings of a failure curve in a table.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "host/base/files/table.hpp"

namespace patina::detail {

struct CurveColumn {
  std::size_t index = 0;
  std::string title;  ///< as written
  bool in_percent = false;
  std::string unit{};
};

struct CurveColumns {
  CurveColumn time;
  CurveColumn probability;
  std::optional<CurveColumn> error;
  std::size_t count = 0;      ///< of all headings
  std::size_t first_row = 0;  ///< of the data
};

/// Throws InputError if there are none, or if the times cannot be converted to `time_unit`.
CurveColumns find_curve_columns(const Table& table, const std::string& time_unit);

}  // namespace patina::detail
