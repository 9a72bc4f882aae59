// Settles the units of a table of measurements.
#pragma once

#include <map>
#include <set>
#include <string>

#include "host/analyses/readings/measurement_columns.hpp"

namespace patina::detail {

/// The columns of one quantity, and the units that take them to the study's.
class Scales {
 public:
  /// All but the last, the unit that a flag states, must outlive it.
  Scales(const Table& table, const MeasuredColumns& found, const Vocabulary& vocabulary,
         ColumnQuantity quantity, std::string stated);

  /// Returns the column's unit.
  std::string add(std::size_t index);

  /// Of a cell that may have a unit of its own. It is rounded after a conversion, so that 0.5 in is
  /// the same number as 12.7 mm.
  double value_in(const TableRow& row, std::size_t index, char decimal_mark);

  std::string describe() const;

 private:
  bool is_of_time() const { return quantity_ == ColumnQuantity::time; }
  const std::string& wanted() const {
    return is_of_time() ? vocabulary_.time_unit : vocabulary_.reading_unit;
  }
  std::optional<double> factor_of(const std::string& unit) const;
  std::string_view flag() const;
  std::string remedy() const;
  std::string unit_of(const MeasuredColumn& column) const;
  [[noreturn]] void reject_unit(const TableRow& row, const MeasuredColumn& column,
                                const std::string& unit) const;
  void refuse_mention(const TableRow& row) const;

  const Table& table_;
  const MeasuredColumns& found_;
  const Vocabulary& vocabulary_;
  ColumnQuantity quantity_;
  std::string stated_;
  std::map<std::size_t, std::pair<std::string, double>> columns_;  ///< their units and factors
  std::map<std::string, std::size_t> cells_by_unit_;
};

}  // namespace patina::detail
