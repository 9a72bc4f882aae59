// Cuts a formula into numbers, names and signs.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <span>
#include <utility>

#include "host/formula/parser.hpp"

namespace patina::detail::formula {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;

/// What is written and what it means, the longer first. Word processors make the last few.
constexpr Spelling known_signs[]{
    {"<=", "<="},     {">=", ">="},     {"==", "=="},     {"!=", "!="},    {"+", "+"},
    {"-", "-"},       {"*", "*"},       {"/", "/"},       {"^", "^"},      {"(", "("},
    {")", ")"},       {",", ","},       {"<", "<"},       {">", ">"},      {" ", ""},
    {"\t", ""},       {"\n", ""},       {"\r", ""},       {"\u00A0", ""},  {"\u2009", ""},
    {"\u202F", ""},   {"\u2212", "-"},  {"\u2013", "-"},  {"\u00D7", "*"}, {"\u00B7", "*"},
    {"\u2264", "<="}, {"\u2265", ">="}, {"\u2260", "!="}, {"[", "["},      {"]", "]"}};

/// The signs of other languages, and what to write instead.
constexpr Spelling foreign_signs[]{{"**", "^"},
                                   {"&", "and"},
                                   {"|", "or"},
                                   {"<>", "!="},
                                   {"=>", ">="},
                                   {"=<", "<="},
                                   {"=", "=="},
                                   {"!", "not"},
                                   {"~", "not"},
                                   {"%", "mod(x, period)"},
                                   {"?", "if(condition, then, otherwise)"},
                                   {"{", "("},
                                   {"}", ")"},
                                   {";", ","},
                                   {"\u00B2", "^2"},
                                   {"\u00B3", "^3"}};

const Spelling* spelling_at(std::string_view rest, std::span<const Spelling> spellings) {
  const auto found = std::ranges::find_if(
      spellings, [&](const Spelling& spelling) { return rest.starts_with(spelling.first); });
  return found == spellings.end() ? nullptr : &*found;
}

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
bool continues_character(char byte) { return (byte & 0xC0) == 0x80; }

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const char byte = text[length], lower = static_cast<char>(byte | 0x20);
    const bool is_letter = byte == '_' || (lower >= 'a' && lower <= 'z') || (byte & 0x80) != 0;
    if (!(is_letter || (length > 0 && is_digit(byte))) ||
        spelling_at(text.substr(length), known_signs) != nullptr ||
        spelling_at(text.substr(length), foreign_signs) != nullptr)
      break;
  }
  return length;
}

Token number_at(std::string_view formula, std::size_t place) {
  double value = 0;
  const char* const first = formula.data() + place;
  const auto [last, error] = std::from_chars(first, formula.data() + formula.size(), value);
  if (error != std::errc())
    throw Mistake(formula, place, "this is not a number that can be held",
                  "Write one like 0.2 or 1e-6.");
  return {Token::number, {first, last}, place, value};
}

/// At most 72 characters of it, around the caret.
std::string pointing_at(std::string_view formula, std::size_t place) {
  constexpr std::size_t reach = 36;
  std::size_t from = place > 2 * reach - 12 ? place - reach : 0;
  std::size_t to = std::min(from + 2 * reach, formula.size());
  while (from > 0 && continues_character(formula[from])) --from;
  while (to < formula.size() && continues_character(formula[to])) ++to;
  std::string shown(formula.substr(from, to - from));
  std::ranges::replace_if(
      shown, [](unsigned char byte) { return byte < ' '; }, ' ');
  const auto column = std::ranges::count_if(formula.substr(from, place - from),
                                            [](char byte) { return !continues_character(byte); });
  const std::string_view before = from > 0 ? "..." : "";
  return fmt::format("\n    {}{}{}\n    {:>{}}", before, shown, to < formula.size() ? "..." : "",
                     '^', std::ssize(before) + column + 1);
}

}  // namespace

Mistake::Mistake(std::string_view formula, std::size_t place, const std::string& problem,
                 const std::string& advice)
    : std::runtime_error(problem), remedy(advice + pointing_at(formula, place)) {}

std::vector<Token> tokens_of(std::string_view formula) {
  std::vector<Token> tokens;
  for (std::size_t place = 0; place < formula.size();) {
    const std::string_view rest = formula.substr(place);
    const Spelling* const sign = spelling_at(rest, known_signs);
    const Spelling* const foreign = spelling_at(rest, foreign_signs);
    if (foreign != nullptr && (sign == nullptr || sign->first.size() < foreign->first.size())) {
      throw Mistake(formula, place, fmt::format("formulas have no \"{}\"", foreign->first),
                    fmt::format("Did you mean {}?", foreign->second));
    }
    if (sign != nullptr) {
      if (!sign->second.empty()) tokens.push_back({Token::sign, sign->second, place});
      place += sign->first.size();
      continue;
    }
    if (rest[0] == '.' && name_length(rest.substr(1)) > 0) {
      tokens.push_back({Token::sign, rest.substr(0, 1), place});
    } else if (is_digit(rest[0]) || rest[0] == '.') {
      tokens.push_back(number_at(formula, place));
    } else if (const std::size_t length = name_length(rest)) {
      const std::string_view word = rest.substr(0, length);
      const bool is_sign = word == "and" || word == "or" || word == "not";
      tokens.push_back({is_sign ? Token::sign : Token::name, word, place});
    } else {
      throw Mistake(formula, place, "this character has no meaning in a formula", "Remove it.");
    }
    place += tokens.back().text.size();
  }
  tokens.push_back({Token::end, {}, formula.size()});
  return tokens;
}

bool is_name(std::string_view text) {
  return !text.empty() && name_length(text) == text.size() &&
         tokens_of(text)[0].kind == Token::name;
}

}  // namespace patina::detail::formula
