#include "host/base/files/time_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/base/digits.hpp"
#include "host/base/files/calendar.hpp"
#include "host/base/files/units.hpp"
#include "patina/error.hpp"

namespace patina::detail {

TimeColumn::TimeColumn(const Table& table, std::span<const TableRow> rows, std::size_t column,
                       std::string title, std::string unit, TimeOptions options)
    : table_(table),
      column_(column),
      title_(std::move(title)),
      unit_(std::move(unit)),
      options_(std::move(options)),
      has_dates_(std::ranges::any_of(rows, [&](const TableRow& row) {
        return !row.is_comment() && is_date(row.cell(column));
      })) {
  if (has_dates_) settle_order(rows);
  if (options_.origin.empty()) return;
  origin_ = parse_date(options_.origin, true);
  if (!origin_ || origin_ != parse_date(options_.origin, false)) {
    throw InputError(fmt::format(
        R"(--origin: "{}" is not allowed. Give a date such as 2010-06-30.)", options_.origin));
  }
}

void TimeColumn::settle_order(std::span<const TableRow> rows) {
  is_day_first_ = options_.date_order != "month-first";
  if (!options_.date_order.empty()) return;
  const TableRow* doubtful = nullptr;
  for (const TableRow& row : rows) {
    const auto by_day = parse_date(row.cell(column_), true);
    const auto by_month = parse_date(row.cell(column_), false);
    if (by_day.has_value() != by_month.has_value()) {
      is_day_first_ = by_day.has_value();
      return;
    }
    if (by_day != by_month && doubtful == nullptr) doubtful = &row;
  }
  if (doubtful == nullptr) return;
  table_.reject_cell(*doubtful, column_, title_, "could have its day or its month first",
                     "Say which with --date-order day-first or --date-order month-first.");
}

double TimeColumn::date_in(const TableRow& row) const {
  if (const auto date = parse_date(row.cell(column_), is_day_first_)) return *date;
  table_.reject_cell(row, column_, title_, "is not a date like the others",
                     "Write them all as 2010-06-30.");
}

double TimeColumn::since_origin(const TableRow& row, std::optional<double> origin) const {
  const double date = date_in(row);
  const std::optional<double> hours = hours_in(options_.wanted_unit);
  if (!hours) {
    table_.reject_cell(
        row, column_, title_,
        options_.wanted_unit.empty()
            ? "is a date, and the study has no time_unit"
            : fmt::format("is a date, and the study counts {}", options_.wanted_unit),
        R"(Give the times in the study's unit, or the study a unit such as time_unit = "years".)");
  }
  if (!origin) {
    table_.reject_cell(row, column_, title_, "is a date, and the date of time 0 is not known",
                       "Give it with --origin, as in --origin 2010-06-30.");
  }
  if (date < *origin)
    table_.reject_cell(row, column_, title_, "is before the origin, " + iso_date(*origin),
                       "Correct either.");
  const bool is_in_months = hours == hours_in("month"), is_in_years = hours == hours_in("year");
  return rounded(is_in_months || is_in_years ? periods_between(*origin, date, is_in_years ? 12 : 1)
                                             : (date - *origin) * 24 / *hours,
                 10);
}

double TimeColumn::time_in(const TableRow& row, char decimal_mark,
                           std::optional<double> origin) const {
  if (has_dates_) return since_origin(row, origin ? origin : origin_);
  const auto [number, own_unit] = table_.quantity(row, column_, title_, decimal_mark);
  const std::string& unit = own_unit.empty() ? unit_ : own_unit;
  if (const auto factor = time_factor(unit, options_.wanted_unit))
    return *factor == 1 ? number : rounded(number * *factor, 12);
  table_.reject(row,
                fmt::format(R"({}: the unit is "{}", but the study's time_unit is "{}")", title_,
                            unit, options_.wanted_unit),
                "Convert the times to the study's unit.");
}

}  // namespace patina::detail
