#include "host/base/files/cell_text.hpp"

#include <algorithm>
#include <cctype>

namespace patina::detail {

std::string trimmed(std::string_view text) {
  for (std::size_t size = 0; size != text.size();) {
    size = text.size();
    for (const std::string_view blank : {" ", "\t", "\n", "\u00A0", "\u200B"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return std::string(text);
}

bool is_missing(std::string_view cell) {
  return cell.size() <= 7 &&
         is_among(lower_case(cell), {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "n.a.", "#n/a",
                                     "<na>", "nan", "null", "none", "missing"});
}

bool is_among(std::string_view name, Names names) {
  return std::ranges::find(names, name) != names.end();
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  text = result.append(text, done);
}

Heading parse_heading(std::string_view cell) {
  const std::string text = lower_case(cell);
  const std::size_t opening = std::min(text.find_first_of("([/"), text.size());

  Heading heading;
  if (opening < text.size()) {
    const std::size_t closing = std::min(text.find_first_of(")]", opening), text.size());
    heading.unit = trimmed(text.substr(opening + 1, closing - opening - 1));
  } else if (text.ends_with('%')) {
    heading.unit = "%";
  }
  bool in_word = false;
  for (const char letter : text.substr(0, opening)) {
    const bool is_letter = std::isalnum(static_cast<unsigned char>(letter)) != 0;
    if (is_letter && !in_word) heading.words.emplace_back();
    if (is_letter) heading.words.back() += letter;
    in_word = is_letter;
  }
  return heading;
}

}  // namespace patina::detail
