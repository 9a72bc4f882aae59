// Reads a formula into a graph. docs/reference/formulas.md describes the language.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "host/formula/graph.hpp"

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

struct Scope {
  /// A name's value is asked for when it is used, with the depth of nesting there.
  std::map<std::string, std::function<Expr(int depth)>, std::less<>> names{};
  bool may_draw = false;

  void bind(const std::string& name, Expr value) {
    names[name] = [value](int) { return value; };
  }
};

/// `depth` is that of the formula that uses this one by name. Throws Mistake.
Expr parse(std::string_view formula, const Scope& scope, Graph& graph, int depth = 0);

}  // namespace patina::detail::formula
