// The units of lengths, cycles and times, as headings and cells spell them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace patina::detail {

// Each is empty if the unit is not of its kind. A year has 8,760 hours.
std::optional<double> millimetres_in(std::string_view unit);
std::optional<double> hours_in(std::string_view unit);

/// No unit at all is one cycle.
std::optional<double> cycles_in(std::string_view unit);

/// The factor from one unit of time, or of cycles, to another. It is 1 if either is not stated.
std::optional<double> time_factor(std::string_view from, std::string_view to);

/// A cell such as "9.6 mm" or "<2".
struct WrittenValue {
  std::string number;
  std::string unit{};
  char bound = 0;  ///< '<', '>' or none
};

/// Empty unless it holds a number, with a sign of a bound before it or a unit after it or neither.
std::optional<WrittenValue> split_value(std::string_view cell);

/// "ND" and its like.
bool says_not_found(std::string_view cell);

/// Any of those, or a date.
bool is_value(std::string_view cell);

}  // namespace patina::detail
