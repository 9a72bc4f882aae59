// Numbers as people and spreadsheets write them.
#pragma once

#include <optional>
#include <string_view>

namespace patina::detail {

/// The finite number that is all of `text`, if any. `decimal_mark` is '.' or ','; the other mark,
/// spaces and apostrophes may group thousands. It takes "12.5%" and Fortran's "1.25D-1" too.
std::optional<double> parse_number(std::string_view text, char decimal_mark);

/// Under either decimal mark.
inline bool is_number(std::string_view text) {
  return parse_number(text, '.') || parse_number(text, ',');
}

}  // namespace patina::detail
