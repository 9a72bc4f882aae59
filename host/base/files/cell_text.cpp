#include "host/base/files/cell_text.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <initializer_list>
#include <string>

#include <fmt/format.h>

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

namespace {

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool at_end() const { return rest_.empty(); }

  bool take(std::initializer_list<std::string_view> choices) {
    const auto* const match = std::ranges::find_if(
        choices, [&](std::string_view choice) { return rest_.starts_with(choice); });
    if (match != choices.end()) rest_.remove_prefix(match->size());
    return match != choices.end();
  }

  bool take_space() { return take({" ", "\u00A0", "\u202F", "\u2009"}); }

  /// Returns whether it is a minus.
  bool take_sign() { return !take({"+"}) && take({"-", "\u2212"}); }

  std::string_view take_digits() {
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(digits.size());
    return digits;
  }

  /// A separator and exactly three digits, or nothing.
  std::string_view take_thousands(std::string_view mark) {
    Scanner ahead = *this;
    if (!ahead.take({mark, "'", "\u2019"}) && !ahead.take_space()) return {};
    const std::string_view digits = ahead.take_digits();
    if (digits.size() != 3) return {};
    *this = ahead;
    return digits;
  }

 private:
  std::string_view rest_;
};

}  // namespace

std::optional<double> parse_number(std::string_view text, char decimal_mark) {
  Scanner scanner(text);
  const bool negative = scanner.take_sign();
  std::string whole(scanner.take_digits());
  for (bool grouped = !whole.empty() && whole.size() <= 3 && whole[0] != '0'; grouped;) {
    const std::string_view group = scanner.take_thousands(decimal_mark == '.' ? "," : ".");
    whole += group;
    grouped = !group.empty();
  }
  const std::string_view fraction = scanner.take({{&decimal_mark, 1}}) ? scanner.take_digits() : "";
  if (whole.empty() && fraction.empty()) return std::nullopt;

  int exponent = 0;
  if (scanner.take({"e", "E", "d", "D"})) {
    const bool down = scanner.take_sign();
    const std::string_view digits = scanner.take_digits();
    if (digits.empty() || digits.size() > 4) return std::nullopt;
    exponent = (down ? -1 : 1) * std::stoi(std::string(digits));
  }
  scanner.take_space();
  if (scanner.take({"%"})) exponent -= 2;
  if (!scanner.at_end()) return std::nullopt;

  const std::string plain = fmt::format("0{}.{}e{}", whole, fraction, exponent);
  double value = 0;
  const auto outcome = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (outcome.ec != std::errc() && exponent >= 0) return std::nullopt;  // an underflow is 0
  return negative ? 0 - value : value;
}

}  // namespace patina::detail
