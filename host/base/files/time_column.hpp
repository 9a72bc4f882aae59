// Reads times in the study's unit, from numbers in any unit or from calendar dates.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "host/base/files/table.hpp"

namespace patina::detail {

/// What a table may leave in doubt, spelt as for the program's flags.
struct TimeOptions {
  std::string wanted_unit;
  std::string origin{};  ///< the date of time 0
  std::string date_order{};
};

class TimeColumn {
 public:
  /// `unit` is that of its heading, if any. The table must outlive it.
  TimeColumn(const Table& table, std::span<const TableRow> rows, std::size_t column,
             std::string title, std::string unit, TimeOptions options);

  bool has_dates() const { return has_dates_; }

  double date_in(const TableRow& row) const;

  /// A row may have an origin of its own. A bound counts as its number.
  double time_in(const TableRow& row, char decimal_mark, std::optional<double> origin = {}) const;

 private:
  void settle_order(std::span<const TableRow> rows);
  double since_origin(const TableRow& row, std::optional<double> origin) const;

  const Table& table_;
  std::size_t column_;
  std::string title_, unit_;
  TimeOptions options_;
  std::optional<double> origin_;
  bool has_dates_ = false, is_day_first_ = true;
};

}  // namespace patina::detail
