// Reads a formula into a graph. docs/formulas.md describes the language.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "host/formula/graph.hpp"
#include "host/formula/tokens.hpp"

namespace patina::detail::formula {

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
