// Reads a formula into a graph. docs/reference/formulas.md describes the language.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "host/formula/scope.hpp"

namespace patina::detail::formula {

/// A mistake in a formula. Its reader adds the file and the key.
class Mistake : public std::runtime_error {
 public:
  /// The remedy is followed by the formula, and a caret under the byte at `place`.
  Mistake(std::string_view formula, std::size_t place, const std::string& problem,
          const std::string& advice);

  std::string remedy;
};

struct Token {
  enum TokenKind { number, name, sign, end };

  TokenKind kind;
  std::string_view text;
  std::size_t place;
  double value = 0;
};

/// The last is the end. Throws Mistake.
std::vector<Token> tokens_of(std::string_view formula);

/// Whether a formula would read this as one name. Letters need not be ASCII.
bool is_name(std::string_view text);

inline constexpr std::size_t max_formula_length = 20'000;
inline constexpr int max_nesting = 100;
inline constexpr std::size_t max_operations = 500'000;

/// Throws Mistake.
Expr parse(std::string_view formula, const Scope& scope, Graph& graph, const Site& site = {});

}  // namespace patina::detail::formula
