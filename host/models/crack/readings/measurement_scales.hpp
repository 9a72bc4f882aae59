// Settles the units of a table of measurements.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>
#include <string>
#include <utility>

#include "host/base/digits.hpp"
#include "host/models/crack/readings/measurement_columns.hpp"
#include "patina/error.hpp"

namespace patina::detail {

/// The columns of one quantity, with the factors that take them to mm or cycles.
class Scales {
 public:
  Scales(const Table& table, const MeasuredColumns& found, ColumnQuantity quantity,
         std::string stated)
      : table_(table), found_(found), quantity_(quantity), stated_(std::move(stated)) {
    if (!stated_.empty() && !unit_factor(quantity_, stated_)) {
      throw InputError(fmt::format("{}: \"{}\" is not known. {}", flag(), stated_, remedy()));
    }
  }

  void add(std::size_t index) {
    if (factors_.contains(index)) return;
    const MeasuredColumn& column = found_.columns[index];
    const std::string unit = unit_of(column);
    const bool is_halved = quantity_ == ColumnQuantity::length && column.meaning.is_tip_to_tip;
    factors_[index] = unit_factor(quantity_, unit).value_or(1) / (is_halved ? 2 : 1);
    const bool is_plain = quantity_ == ColumnQuantity::cycles && factors_[index] == 1;
    units_.insert((is_plain       ? "cycles"
                   : unit.empty() ? "mm (assumed)"
                                  : unit) +
                  (is_halved ? ", halved" : ""));
  }

  /// Rounded after a conversion, so that 0.5 in is the same number as 12.7 mm.
  double convert(std::size_t index, double value) const {
    const double factor = factors_.at(index);
    return factor == 1 ? value : rounded(value * factor, 12);
  }

  std::string describe() const {
    const std::string& first = found_.columns[factors_.begin()->first].title;
    const std::string& last = found_.columns[factors_.rbegin()->first].title;
    return fmt::format("{} in {}",
                       factors_.size() == 1 ? fmt::format("\"{}\"", first)
                                            : fmt::format(R"({} columns, "{}" to "{}",)",
                                                          factors_.size(), first, last),
                       fmt::join(units_, " or "));
  }

 private:
  std::string_view flag() const {
    return quantity_ == ColumnQuantity::length ? "--length-unit" : "--cycle-unit";
  }

  std::string remedy() const {
    return fmt::format("State the unit with {} {}.", flag(),
                       quantity_ == ColumnQuantity::length ? "mm, cm, m, um or in"
                                                           : "cycles, kilocycles or megacycles");
  }

  std::string unit_of(const MeasuredColumn& column) const {
    const std::string& own = column.meaning.unit;
    const auto factor = unit_factor(quantity_, own);
    if (!stated_.empty()) {
      // A heading "cycles" says nothing of a multiple.
      if (factor && factor != unit_factor(quantity_, stated_) &&
          (quantity_ == ColumnQuantity::length || factor != 1)) {
        table_.reject(*found_.header,
                      fmt::format(R"({}: the unit is "{}", but {} says "{}")", column.title, own,
                                  flag(), stated_),
                      "Leave the flag out, or correct the heading.");
      }
      return stated_;
    }
    if (!own.empty() && !factor) {
      table_.reject(*found_.header,
                    fmt::format(R"({}: "{}" is not a known unit)", column.title, own), remedy());
    }
    if (factor.value_or(1) == 1 && (own.empty() || quantity_ == ColumnQuantity::cycles)) {
      for (const TableRow& row : found_.titles) refuse_mention(row);
      for (const TableRow& row : found_.notes) refuse_mention(row);
      refuse_mention(found_.data.front());
    }
    return own;
  }

  /// A unit in a title or a note may or may not be that of the numbers.
  void refuse_mention(const TableRow& row) const {
    for (const std::string& cell : row.cells) {
      const std::string unit = unit_mentioned(quantity_, cell);
      if (unit.empty()) continue;
      table_.reject(row, fmt::format("this row speaks of \"{}\", but the headings do not", unit),
                    remedy());
    }
  }

  const Table& table_;
  const MeasuredColumns& found_;
  ColumnQuantity quantity_;
  std::string stated_;
  std::map<std::size_t, double> factors_;
  std::set<std::string> units_;
};

}  // namespace patina::detail
