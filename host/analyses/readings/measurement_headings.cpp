// What the headings and units of a table of crack measurements mean.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <vector>

#include "host/analyses/readings/vocabulary.hpp"
#include "host/base/files/cell_text.hpp"
#include "host/base/files/units.hpp"

namespace patina::detail {
namespace {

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
  if (is_cycles || is_length) return is_cycles ? ColumnQuantity::time : ColumnQuantity::reading;

  std::string stem = name;
  for (const std::string_view ending : {"id", "no", "nr", "number", "name"}) {
    if (stem.size() > ending.size() && stem.ends_with(ending))
      stem.resize(stem.size() - ending.size());
  }
  if (is_among(stem, {"specimen", "specimens", "sample", "coupon", "replicate", "curve"}))
    return ColumnQuantity::specimen;
  if (name == "crack") return ColumnQuantity::reading;
  if (is_among(stem, {"id", "name", "unit", "test", "crack", "part", "series", "run"}))
    return ColumnQuantity::label;

  if (words.empty()) return ColumnQuantity::unknown;
  const std::string symbol = words[0].substr(0, words[0].find_last_not_of("0123456789") + 1);
  if (is_among(symbol, {"a", "2a"})) return ColumnQuantity::reading;
  return is_among(symbol, {"n", "t"}) ? ColumnQuantity::time : ColumnQuantity::unknown;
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
    if (quantity != ColumnQuantity::time &&
        (is_unit_word(ColumnQuantity::reading, word) ||
         (quantity == ColumnQuantity::reading && is_last && word == "m"))) {
      return word;
    }
    const bool is_multiple =
        is_unit_word(ColumnQuantity::time, word) ||
        (quantity == ColumnQuantity::time && is_among(word, {"k", "m"}) && (is_last || is_prefix));
    if (quantity != ColumnQuantity::reading && is_multiple &&
        unit_factor(ColumnQuantity::time, unit) == 1) {
      unit = word == "m" ? "mega" : word;
    }
  }
  return unit;
}

}  // namespace

std::optional<double> unit_factor(ColumnQuantity quantity, std::string_view unit) {
  return quantity == ColumnQuantity::time ? cycles_in(unit) : millimetres_in(unit);
}

Meaning meaning_for_cracks(std::string_view heading, std::string_view unit_below) {
  const auto [words, bracketed] = split_heading(heading);
  Meaning meaning{quantity_named(words), bracketed,
                  std::ranges::count(words, "2a") > 0 || bracketed == "2a"};
  if (is_among(meaning.unit, {"a", "2a", "n"}))
    meaning.unit.clear();  // a symbol, as in "cycles (N)"
  if (meaning.unit.empty()) meaning.unit = unit_among(words, meaning.quantity);
  if (unit_below.find_first_not_of("-:") != std::string_view::npos &&
      unit_factor(ColumnQuantity::time, meaning.unit) == 1) {
    meaning.unit = lower_case(unit_below);
  }

  const bool is_open = meaning.quantity == ColumnQuantity::unknown ||
                       meaning.quantity == ColumnQuantity::specimen ||
                       meaning.quantity == ColumnQuantity::label;
  if (is_open && unit_factor(ColumnQuantity::reading, meaning.unit))
    meaning.quantity = ColumnQuantity::reading;
  if (is_open && contains_any(meaning.unit, {"cycle"})) meaning.quantity = ColumnQuantity::time;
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
