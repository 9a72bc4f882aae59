#include "host/analyses/readings/measurement_scales.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "host/base/digits.hpp"
#include "host/base/files/units.hpp"
#include "patina/error.hpp"

namespace patina::detail {

Scales::Scales(const Table& table, const MeasuredColumns& found, const Vocabulary& vocabulary,
               ColumnQuantity quantity, std::string stated)
    : table_(table),
      found_(found),
      vocabulary_(vocabulary),
      quantity_(quantity),
      stated_(std::move(stated)) {
  if (stated_.empty()) return;
  if (wanted().empty()) {
    throw InputError(fmt::format("{}: the study has no unit to convert to. Give it {}.", flag(),
                                 is_of_time() ? "a time_unit" : "a prediction.unit"));
  }
  if (!factor_of(stated_))
    throw InputError(fmt::format("{}: \"{}\" is not known. {}", flag(), stated_, remedy()));
}

std::optional<double> Scales::factor_of(const std::string& unit) const {
  if (is_of_time())
    return vocabulary_.is_of_cracks() ? cycles_in(unit) : time_factor(unit, wanted());
  if (unit.empty() || wanted().empty() || lower_case(unit) == lower_case(wanted())) return 1;
  const auto own = millimetres_in(unit), other = millimetres_in(wanted());
  return own && other ? std::optional(*own / *other) : std::nullopt;
}

std::string Scales::add(std::size_t index) {
  if (!columns_.contains(index)) {
    const std::string unit = unit_of(found_.columns[index]);
    columns_[index] = {unit, factor_of(unit).value_or(1)};
  }
  return columns_[index].first;
}

double Scales::value_in(const TableRow& row, std::size_t index, char decimal_mark) {
  const MeasuredColumn& column = found_.columns[index];
  auto [value, unit] = table_.quantity(row, index, column.title, decimal_mark);
  const std::optional<double> own = unit.empty() ? columns_.at(index).second : factor_of(unit);
  if (!own) reject_unit(row, column, unit);
  if (unit.empty()) unit = columns_.at(index).first;
  if (wanted().empty() && !is_of_time() && !unit.empty()) {
    for (const auto& [other, count] : cells_by_unit_) {
      if (other.empty() || lower_case(other) == lower_case(unit) ||
          (millimetres_in(unit) && millimetres_in(unit) == millimetres_in(other)))
        continue;
      table_.reject_cell(row, index, column.title,
                         fmt::format("is not in {}, as other readings are", other),
                         R"(State the study's own unit, as in prediction.unit = "mm".)");
    }
  }
  ++cells_by_unit_[unit];
  const double factor = *own / (!is_of_time() && column.meaning.is_tip_to_tip ? 2 : 1);
  return factor == 1 ? value : rounded(value * factor, 12);
}

std::string Scales::describe() const {
  const MeasuredColumn& first = found_.columns[columns_.begin()->first];
  std::set<std::string> units;
  const auto note = [&](const std::string& unit) {
    const bool is_plain = is_of_time() && vocabulary_.is_of_cracks() && cycles_in(unit) == 1;
    const std::string assumed = wanted().empty() ? "the study's unit" : wanted() + " (assumed)";
    units.insert((is_plain       ? "cycles"
                  : unit.empty() ? assumed
                                 : unit) +
                 (!is_of_time() && first.meaning.is_tip_to_tip ? ", halved" : ""));
  };
  for (const auto& [unit, count] : cells_by_unit_) note(unit);
  if (units.empty()) note(columns_.begin()->second.first);
  return fmt::format("{} in {}",
                     columns_.size() == 1
                         ? fmt::format("\"{}\"", first.title)
                         : fmt::format(R"({} columns, "{}" to "{}",)", columns_.size(), first.title,
                                       found_.columns[columns_.rbegin()->first].title),
                     fmt::join(units, " or "));
}

std::string_view Scales::flag() const {
  if (!is_of_time()) return "--length-unit";
  return cycles_in(wanted()) && !wanted().empty() ? "--cycle-unit" : "--time-unit";
}

std::string Scales::remedy() const {
  return fmt::format("State the unit with {} {}.", flag(),
                     !is_of_time()             ? "mm, cm, m, um or in"
                     : flag() == "--time-unit" ? "hours, days, years or " + wanted()
                                               : "cycles, kilocycles or megacycles");
}

void Scales::reject_unit(const TableRow& row, const MeasuredColumn& column,
                         const std::string& unit) const {
  if (is_of_time() && vocabulary_.is_of_cracks() && hours_in(unit) && unit != "a") {
    table_.reject(row,
                  fmt::format(R"({}: "{}" is not a known unit of cycles, but one of time)",
                              column.title, unit),
                  "Multiply the times by the frequency. If they are cycles, say so with "
                  "--cycle-unit cycles.");
  }
  table_.reject(row,
                vocabulary_.is_of_cracks()
                    ? fmt::format(R"({}: "{}" is not a known unit)", column.title, unit)
                    : fmt::format(R"({}: "{}" cannot be converted to the study's unit, "{}")",
                                  column.title, unit, wanted()),
                remedy());
}

std::string Scales::unit_of(const MeasuredColumn& column) const {
  const std::string& own = column.meaning.unit;
  const auto factor = own.empty() ? std::nullopt : factor_of(own);
  // A heading "cycles" says nothing of a multiple.
  const bool says_nothing = own.empty() || (is_of_time() && cycles_in(own) == 1 && factor == 1);
  if (!stated_.empty()) {
    if (factor && factor != factor_of(stated_) && !says_nothing) {
      table_.reject(*found_.header,
                    fmt::format(R"({}: the unit is "{}", but {} says "{}")", column.title, own,
                                flag(), stated_),
                    "Leave the flag out, or correct the heading.");
    }
    return stated_;
  }
  if (!own.empty() && !factor) reject_unit(*found_.header, column, own);
  const bool has_unit_in_cells =
      !split_value(found_.data.front().cell(column.index)).value_or(WrittenValue{}).unit.empty();
  if (says_nothing && vocabulary_.is_of_cracks() && !has_unit_in_cells) {
    for (const TableRow& row : found_.titles) refuse_mention(row);
    for (const TableRow& row : found_.notes) refuse_mention(row);
    refuse_mention(found_.data.front());
  }
  return own;
}

/// A unit in a title or a note may or may not be that of the numbers.
void Scales::refuse_mention(const TableRow& row) const {
  for (const std::string& cell : row.cells) {
    const std::string unit = unit_mentioned(quantity_, cell);
    if (unit.empty()) continue;
    table_.reject(row, fmt::format("this row speaks of \"{}\", but the headings do not", unit),
                  remedy());
  }
}

}  // namespace patina::detail
