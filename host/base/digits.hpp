// The decimal digits of a number.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <cstdlib>

namespace patina::detail {

/// The power of ten of the first digit, for a value that is not 0.
inline int first_place(double value) {
  return static_cast<int>(std::floor(std::log10(std::abs(value))));
}

/// To this many significant digits.
inline double rounded(double value, int digits) {
  return std::strtod(fmt::format("{:.{}e}", value, digits - 1).c_str(), nullptr);
}

}  // namespace patina::detail
