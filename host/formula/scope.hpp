// The names that a formula may use.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// Where a formula stands.
struct Site {
  int depth = 0;            ///< of nesting, through the parameters and functions that lead to it
  bool is_lenient = false;  ///< it may never be used, so a constant without a value is no mistake
  bool is_range = false;    ///< so that its `<=` and `>=` allow for rounding
};

/// A use of a name that is wrong wherever it is written. The parser adds the caret.
struct Misuse : std::runtime_error {
  Misuse(const std::string& problem, std::string advice)
      : std::runtime_error(problem), remedy(std::move(advice)) {}

  std::string remedy;
};

struct Callee {
  /// As a message shows them. Those in square brackets may be left out, and "..." takes any more.
  std::string parameters;

  /// Throws Misuse.
  std::function<Expr(Graph&, std::span<const Expr> arguments, const Site&)> build;

  bool takes(std::size_t arguments) const;
};

struct Scope;

/// The like units of a component.
struct Units {
  std::string name;
  std::vector<Scope> scopes;  ///< each one's own names
  std::size_t range;          ///< the number of that of their index

  /// Sums, minima and maxima over them that have been read, by their text.
  mutable std::map<std::string, Expr> totals{};

  /// A formula has used a unit's number.
  mutable bool are_told_apart = false;

  /// `value` for use where `index` is that of a unit. Throws Misuse.
  Expr if_indexed(Expr value, Expr index, const Site& site) const;
};

/// Which unit `component.name` stands for.
struct UnitChoice {
  const Units* units = nullptr;
  std::size_t unit = 0;
};

struct Scope {
  template <class Value>
  using ByName = std::map<std::string, Value, std::less<>>;

  const Scope* outer = nullptr;  ///< whose names hold where it has none of its own
  bool may_draw = false;
  UnitChoice choice{};

  /// A name's value is asked for when it is used, with the depth of nesting there.
  ByName<std::function<Expr(int depth)>> names{};
  ByName<Callee> functions{};
  ByName<const Units*> components{};

  void bind(const std::string& name, Expr value) {
    names[name] = [value](int) { return value; };
  }

  /// The innermost scope that has the name among its `kind`; null if none has.
  template <class Value>
  const Scope* owner_of(ByName<Value> Scope::*kind, std::string_view name) const {
    const Scope* scope = this;
    while (scope != nullptr && !(scope->*kind).contains(name)) scope = scope->outer;
    return scope;
  }

  template <class Value>
  const Value* find(ByName<Value> Scope::*kind, std::string_view name) const {
    const Scope* const owner = owner_of(kind, name);
    return owner != nullptr ? &(owner->*kind).find(name)->second : nullptr;
  }

  template <class Value>
  std::vector<std::string_view> all(ByName<Value> Scope::*kind) const {
    std::vector<std::string_view> found;
    for (const Scope* scope = this; scope != nullptr; scope = scope->outer) {
      for (const auto& [name, value] : scope->*kind) {
        if (owner_of(kind, name) == scope) found.emplace_back(name);
      }
    }
    return found;
  }
};

}  // namespace patina::detail::formula
