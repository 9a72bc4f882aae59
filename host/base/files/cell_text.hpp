// The text of a table's cells and headings.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace patina::detail {

std::string trimmed(std::string_view text);

/// Empty, or a mark such as "NA".
bool is_missing(std::string_view cell);

using Names = std::initializer_list<std::string_view>;

bool is_among(std::string_view name, Names names);

std::string lower_case(std::string_view text);

void replace_all(std::string& text, std::string_view from, std::string_view to);

/// A column's heading, such as "Failure probability (%)", in lower case.
struct Heading {
  std::vector<std::string> words;
  std::string unit;  ///< from brackets, or after a slash
};

Heading parse_heading(std::string_view cell);

/// The finite number that is all of `text`, if any. `decimal_mark` is '.' or ','; the other mark,
/// spaces and apostrophes may group thousands. It takes "12.5%" and Fortran's "1.25D-1" too.
std::optional<double> parse_number(std::string_view text, char decimal_mark);

/// Under either decimal mark.
inline bool is_number(std::string_view text) {
  return parse_number(text, '.') || parse_number(text, ',');
}

}  // namespace patina::detail
