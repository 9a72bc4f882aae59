// The parser: recursive descent, with a function for each level of precedence, from the loosest.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/formula/parser.hpp"

namespace patina::detail::formula {

class Parser {
 public:
  Parser(std::string_view formula, const Scope& scope, Graph& graph, const Site& site);

  Expr whole();

 private:
  // In parser.cpp: operators.
  const Token& next() const { return tokens_[at_]; }
  bool accept(std::string_view sign);
  bool accept_comparison();
  void close(const Token& opening);
  [[noreturn]] void reject(const Token& token, const std::string& problem,
                           const std::string& remedy) const;
  [[noreturn]] void reject_leftover() const;
  Expr checked(const Token& token, Expr value) const;
  Expr nested(const std::function<Expr(Parser*)>& read, bool is_unused = false);
  Expr at_most(Expr left, Expr right) const;
  Expr disjunction();
  Expr conjunction();
  Expr negation();
  Expr comparison();
  Expr sum();
  Expr product();
  Expr signed_power();
  Expr primary();

  // In names.cpp: names, calls and components.
  const Callee* callee_of(std::string_view name) const;
  Expr value_of_name(const Token& name);
  Expr call(const Token& name);
  [[noreturn]] void reject_call(const Token& name) const;
  Expr argument(std::optional<Op> total, bool is_first, bool is_unused);
  bool is_last_argument() const;
  Expr over_units(Op total);
  Expr member_of(const Units& units, const Token& component);

  std::string_view formula_;
  std::vector<Token> tokens_;
  const Scope& scope_;
  Graph& graph_;
  Site site_;
  std::size_t at_ = 0;
  std::optional<UnitChoice> choice_;  ///< within a sum, a minimum or a maximum over units
  std::size_t local_names_ = 0;       ///< read so far, that the model as a whole does not have
};

}  // namespace patina::detail::formula
