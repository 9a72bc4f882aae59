// Calendar dates in tables. A date is the number of days since 1 January 1970.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace patina::detail {

/// Such as 2024-03-01, 2024-03-01 12:30, 1 Mar 2024, 1.3.2024 or 3/1/2024. `is_day_first` settles
/// only the last of these forms.
std::optional<double> parse_date(std::string_view text, bool is_day_first);

inline bool is_date(std::string_view text) {
  return parse_date(text, true) || parse_date(text, false);
}

/// With the time of day, unless that is midnight.
std::string iso_date(double date);

/// In periods of so many calendar months, so that each anniversary is a whole number of years.
double periods_between(double from, double to, int months);

}  // namespace patina::detail
