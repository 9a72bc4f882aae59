#include "host/base/files/units.hpp"

#include <cctype>
#include <map>

#include "host/base/files/calendar.hpp"
#include "host/base/files/cell_text.hpp"

namespace patina::detail {
namespace {

using Factors = std::map<std::string_view, double>;

const Factors length_units{{"mm", 1},
                           {"millimetre", 1},
                           {"millimeter", 1},
                           {"cm", 10},
                           {"centimetre", 10},
                           {"centimeter", 10},
                           {"m", 1e3},
                           {"metre", 1e3},
                           {"meter", 1e3},
                           {"um", 1e-3},
                           {"micron", 1e-3},
                           {"micrometre", 1e-3},
                           {"micrometer", 1e-3},
                           {"nm", 1e-6},
                           {"in", 25.4},
                           {"inch", 25.4},
                           {"inche", 25.4},
                           {"\"", 25.4},
                           {"mil", 0.0254},
                           {"thou", 0.0254},
                           {"ft", 304.8}};

/// What may stand beside the word "cycles", or for it.
const Factors cycle_multiples{{"", 1},       {"1", 1},          {"#", 1},        {"count", 1},
                              {"cyc", 1},    {"k", 1e3},        {"kilo", 1e3},   {"kc", 1e3},
                              {"kcyc", 1e3}, {"thousand", 1e3}, {"1000", 1e3},   {"1e3", 1e3},
                              {"103", 1e3},  {"10³", 1e3},      {"10000", 1e4},  {"1e4", 1e4},
                              {"104", 1e4},  {"10⁴", 1e4},      {"100000", 1e5}, {"1e5", 1e5},
                              {"105", 1e5},  {"10⁵", 1e5},      {"mega", 1e6},   {"million", 1e6},
                              {"1e6", 1e6},  {"106", 1e6},      {"10⁶", 1e6}};

const Factors time_units{{"s", 1.0 / 3600}, {"sec", 1.0 / 3600},  {"second", 1.0 / 3600},
                         {"min", 1.0 / 60}, {"minute", 1.0 / 60}, {"h", 1},
                         {"hr", 1},         {"hour", 1},          {"kh", 1000},
                         {"d", 24},         {"day", 24},          {"wk", 168},
                         {"week", 168},     {"mo", 730},          {"month", 730},
                         {"a", 8760},       {"y", 8760},          {"yr", 8760},
                         {"year", 8760}};

std::string singular(std::string text) {
  if (text.size() > 2 && text.ends_with('s')) text.pop_back();
  return text;
}

std::string plain_spelling(std::string_view unit) {
  std::string text = lower_case(unit);
  for (const std::string_view micro : {"\u00B5", "\u03BC"}) replace_all(text, micro, "u");
  for (const std::string_view filler : {"in ", " of", " ", ".", ",", "(", ")", "[", "]"})
    replace_all(text, filler, "");
  return singular(text);
}

std::optional<double> factor_among(const Factors& factors, const std::string& spelling) {
  const auto match = factors.find(spelling);
  return match == factors.end() ? std::nullopt : std::optional(match->second);
}

/// Without a space before it, a letter is more often part of a name, as in "12a".
bool may_be_unit(std::string_view unit, bool stands_apart) {
  if (unit.size() > 16 || unit.find(' ') != std::string_view::npos) return false;
  if (millimetres_in(unit) || lower_case(unit).ends_with("cycles") ||
      (hours_in(unit) && unit != "a" && unit != "A") ||
      is_among(lower_case(unit), {"mpa", "kpa", "bar", "ksi", "psi", "kn"}))
    return true;
  const auto first = static_cast<unsigned char>(unit[0]);
  return stands_apart && (std::isalpha(first) != 0 || first >= 0x80);
}

}  // namespace

std::optional<double> millimetres_in(std::string_view unit) {
  return factor_among(length_units, plain_spelling(unit));
}

std::optional<double> hours_in(std::string_view unit) {
  return factor_among(time_units, plain_spelling(unit));
}

std::optional<double> cycles_in(std::string_view unit) {
  std::string text = plain_spelling(unit);
  if (text == "mcycle") return 1e6;
  for (const std::string_view filler : {"cycles", "cycle", "x", "×", "*", "^", "-"})
    replace_all(text, filler, "");
  const bool says_cycles = lower_case(unit).find("cycle") != std::string::npos;
  if (text.empty() && !unit.empty() && !says_cycles && unit.find('-') == std::string_view::npos)
    return std::nullopt;
  return factor_among(cycle_multiples, singular(text));
}

std::optional<double> time_factor(std::string_view from, std::string_view to) {
  const auto is_unstated = [](std::string_view unit) {
    return plain_spelling(unit).find_first_not_of("-:") == std::string::npos;
  };
  if (is_unstated(from) || is_unstated(to) || plain_spelling(from) == plain_spelling(to)) return 1;
  for (const auto size_of : {hours_in, cycles_in}) {
    const auto own = size_of(from), wanted = size_of(to);
    if (own && wanted) return *own / *wanted;
  }
  return std::nullopt;
}

std::optional<WrittenValue> split_value(std::string_view cell) {
  if (is_number(cell)) return WrittenValue{std::string(cell)};
  if (cell.size() > 48) return std::nullopt;
  char bound = 0;
  for (const std::string_view sign : {"<=", "<", "\u2264", ">=", ">", "\u2265"}) {
    if (bound != 0 || !cell.starts_with(sign)) continue;
    bound = sign[0] == '<' || sign == "\u2264" ? '<' : '>';
    cell.remove_prefix(sign.size());
  }
  const std::string text = trimmed(cell);
  for (std::size_t end = text.size(); end > 0; --end) {
    if (std::isdigit(static_cast<unsigned char>(text[end - 1])) == 0) continue;
    const std::string number = text.substr(0, end), unit = trimmed(text.substr(end));
    if (!is_number(number)) continue;
    if (unit == "+" && bound == 0) return WrittenValue{number, "", '>'};
    if (!unit.empty() && !may_be_unit(unit, end + unit.size() < text.size())) break;
    return WrittenValue{number, unit, bound};
  }
  return std::nullopt;
}

bool says_not_found(std::string_view cell) {
  return cell.size() < 16 &&
         is_among(lower_case(cell), {"nd", "n.d.", "n/d", "not detected", "not found",
                                     "nothing found", "no find", "no indication"});
}

bool is_value(std::string_view cell) {
  return split_value(cell) || says_not_found(cell) || is_date(cell);
}

}  // namespace patina::detail
