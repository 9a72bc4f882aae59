// Numbers as digits: rounding them, and reading them.
#pragma once

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string_view>

namespace patina::detail {

/// The power of ten of the first digit, for a value that is not 0.
inline int first_place(double value) {
  return static_cast<int>(std::floor(std::log10(std::abs(value))));
}

/// To this many significant digits.
inline double rounded(double value, int digits) {
  return std::strtod(fmt::format("{:.{}e}", value, digits - 1).c_str(), nullptr);
}

/// If the text is such a number and nothing else.
template <class Number>
std::optional<Number> parse_all(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace patina::detail
