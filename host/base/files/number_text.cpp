#include "host/base/files/number_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <string>

namespace patina::detail {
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
