// What the headings and units of a table of crack measurements mean.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <vector>

#include "host/base/files/cell_text.hpp"
#include "host/models/crack/readings/measurement_columns.hpp"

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

bool contains_any(std::string_view text, Names parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

/// Parts "CrackLength" into words, and spells the micro sign so that it is not dropped.
Heading split_heading(std::string_view cell) {
  std::string text;
  for (const char letter : cell) {
    const bool starts_word = !text.empty() &&
                             std::islower(static_cast<unsigned char>(text.back())) != 0 &&
                             std::isupper(static_cast<unsigned char>(letter)) != 0;
    text.append(starts_word ? " " : "") += letter;
  }
  for (const std::string_view micro : {"\u00B5", "\u03BC"}) replace_all(text, micro, "u");
  return parse_heading(text);
}

/// For a word outside brackets, where a number or a lone letter is more often part of a name.
bool is_unit_word(ColumnQuantity quantity, std::string_view word) {
  const bool is_name = word.size() < 2 || std::isdigit(static_cast<unsigned char>(word[0])) != 0;
  return !is_name && unit_factor(quantity, word);
}

ColumnQuantity quantity_named(const std::vector<std::string>& words) {
  const auto has_word = [&](Names names) {
    return std::ranges::any_of(words,
                               [&](const std::string& word) { return is_among(word, names); });
  };
  const std::string name = fmt::format("{}", fmt::join(words, ""));
  if (has_word({"mean", "average", "avg", "median", "sd", "std", "stdev", "min", "max", "error",
                "rate", "da", "delta", "index", "row", "unnamed", "date", "timestamp"})) {
    return ColumnQuantity::skipped;
  }
  const bool is_cycles = contains_any(name, {"cycle"}) || has_word({"time"});
  const bool is_length = contains_any(name, {"length", "size", "depth"});
  if (is_cycles || is_length) return is_cycles ? ColumnQuantity::cycles : ColumnQuantity::length;

  std::string stem = name;
  for (const std::string_view ending : {"id", "no", "nr", "number", "name"}) {
    if (stem.size() > ending.size() && stem.ends_with(ending))
      stem.resize(stem.size() - ending.size());
  }
  if (is_among(stem, {"specimen", "specimens", "sample", "coupon", "replicate", "curve"}))
    return ColumnQuantity::specimen;
  if (name == "crack") return ColumnQuantity::length;
  if (is_among(stem, {"id", "name", "unit", "test", "crack", "part", "series", "run"}))
    return ColumnQuantity::label;

  if (words.empty()) return ColumnQuantity::unknown;
  const std::string symbol = words[0].substr(0, words[0].find_last_not_of("0123456789") + 1);
  if (is_among(symbol, {"a", "2a"})) return ColumnQuantity::length;
  return is_among(symbol, {"n", "t"}) ? ColumnQuantity::cycles : ColumnQuantity::unknown;
}

/// Such as the last word of "length_in", "length in inches" or "specimen 1 kilocycles".
std::string unit_among(const std::vector<std::string>& words, ColumnQuantity quantity) {
  std::string unit;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    const bool is_last = i > 0 && i + 1 == words.size();
    const bool is_prefix = i + 1 < words.size() && words[i + 1].starts_with("cycle");
    if (word == "in" && i + 1 < words.size() &&
        std::isalpha(static_cast<unsigned char>(words[i + 1][0])) != 0)
      continue;
    if (quantity != ColumnQuantity::cycles &&
        (is_unit_word(ColumnQuantity::length, word) ||
         (quantity == ColumnQuantity::length && is_last && word == "m"))) {
      return word;
    }
    const bool is_multiple = is_unit_word(ColumnQuantity::cycles, word) ||
                             (quantity == ColumnQuantity::cycles && is_among(word, {"k", "m"}) &&
                              (is_last || is_prefix));
    if (quantity != ColumnQuantity::length && is_multiple &&
        unit_factor(ColumnQuantity::cycles, unit) == 1) {
      unit = word == "m" ? "mega" : word;
    }
  }
  return unit;
}

}  // namespace

std::optional<double> unit_factor(ColumnQuantity quantity, std::string_view unit) {
  std::string text = lower_case(unit);
  for (const std::string_view micro : {"\u00B5", "\u03BC"}) replace_all(text, micro, "u");
  for (const std::string_view filler : {"in ", " of", " ", ".", ",", "(", ")", "[", "]"})
    replace_all(text, filler, "");
  if (text.size() > 2 && text.ends_with('s')) text.pop_back();
  if (quantity == ColumnQuantity::cycles) {
    if (text == "mcycle") return 1e6;
    for (const std::string_view filler : {"cycles", "cycle", "x", "×", "*", "^", "-"})
      replace_all(text, filler, "");
    if (text.size() > 2 && text.ends_with('s')) text.pop_back();
    if (text.empty() && !unit.empty() && !contains_any(lower_case(unit), {"cycle", "-"}))
      return std::nullopt;
  }
  const Factors& factors = quantity == ColumnQuantity::cycles ? cycle_multiples : length_units;
  const auto match = factors.find(text);
  return match == factors.end() ? std::nullopt : std::optional(match->second);
}

Meaning meaning_of(std::string_view heading, std::string_view unit_below) {
  const auto [words, bracketed] = split_heading(heading);
  Meaning meaning{quantity_named(words), bracketed,
                  std::ranges::count(words, "2a") > 0 || bracketed == "2a"};
  if (is_among(meaning.unit, {"a", "2a", "n"}))
    meaning.unit.clear();  // a symbol, as in "cycles (N)"
  if (meaning.unit.empty()) meaning.unit = unit_among(words, meaning.quantity);
  if (unit_below.find_first_not_of("-:") != std::string_view::npos &&
      unit_factor(ColumnQuantity::cycles, meaning.unit) == 1) {
    meaning.unit = lower_case(unit_below);
  }

  const bool is_open = meaning.quantity == ColumnQuantity::unknown ||
                       meaning.quantity == ColumnQuantity::specimen ||
                       meaning.quantity == ColumnQuantity::label;
  if (is_open && unit_factor(ColumnQuantity::length, meaning.unit))
    meaning.quantity = ColumnQuantity::length;
  if (is_open && contains_any(meaning.unit, {"cycle"})) meaning.quantity = ColumnQuantity::cycles;
  return meaning;
}

std::string unit_mentioned(ColumnQuantity quantity, std::string_view text) {
  std::string plain(text);
  for (const std::string_view bracket : {"(in)", "[in]"}) replace_all(plain, bracket, " inches ");
  if (plain == "in") plain = "inches";
  for (const std::string_view mark : {"(", "[", "/"}) replace_all(plain, mark, " ");
  for (const std::string& word : split_heading(plain).words) {
    if (word != "in" && is_unit_word(quantity, word) && unit_factor(quantity, word) != 1)
      return word;
  }
  return {};
}

}  // namespace patina::detail
