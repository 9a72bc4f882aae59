#include "host/formula/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/formula/functions.hpp"
#include "host/formula/grammar.hpp"

namespace patina::detail::formula {
namespace {

/// Functions that call each other twice over may take long to make few nodes.
constexpr std::size_t most_terms = 4 * max_operations;

/// A range holds to within this share, since a path may fail or jump just at its end.
constexpr double range_slack = 1e-6;

}  // namespace

Parser::Parser(std::string_view formula, const Scope& scope, Graph& graph, const Site& site)
    : formula_(formula), tokens_(tokens_of(formula)), scope_(scope), graph_(graph), site_(site) {
  if (scope.choice.units != nullptr) choice_ = scope.choice;
}

Expr Parser::whole() {
  const Expr value = disjunction();
  if (next().kind != Token::end) reject_leftover();
  return value;
}

bool Parser::accept(std::string_view sign) {
  if (next().kind != Token::sign || next().text != sign) return false;
  ++at_;
  return true;
}

void Parser::reject(const Token& token, const std::string& problem,
                    const std::string& remedy) const {
  throw Mistake(formula_, token.place, problem, remedy);
}

void Parser::reject_leftover() const {
  const std::string_view text = next().text;
  if (text == ")" || text == "]")
    reject(next(), "this bracket closes nothing", "Remove it, or open one.");
  if (text == "[")
    reject(next(), "square brackets only choose a unit of a component", "Did you mean (?");
  if (text == ",")
    reject(next(), "a comma only separates arguments", "For decimals, write a point: 0.5.");
  reject(next(), "an operator is missing before this", "For a product, write *.");
}

void Parser::close(const Token& opening) {
  const std::string_view closing = opening.text == "[" ? "]" : ")";
  if (accept(closing)) return;
  if (next().kind != Token::end) reject_leftover();
  reject(opening, "this bracket is never closed", fmt::format("Add a {}.", closing));
}

/// Arithmetic on constants that gives no number is a mistake.
Expr Parser::checked(const Token& token, Expr value) const {
  if (site_.is_lenient || std::isfinite(value.constant().value_or(0))) return value;
  reject(token, std::isnan(value.node().value) ? "this has no value" : "this is infinite",
         "Check the numbers and the parameters in it.");
}

Expr Parser::nested(const std::function<Expr(Parser*)>& read, bool is_unused) {
  const Site outside = site_;
  if (++site_.depth > max_nesting) {
    reject(next(),
           fmt::format("it is nested over {} deep, with the parameters it uses", max_nesting),
           "Write it with fewer brackets.");
  }
  site_.is_lenient = site_.is_lenient || is_unused;
  const Expr value = read(this);
  site_ = outside;
  return value;
}

Expr Parser::disjunction() {
  Expr value = conjunction();
  while (accept("or")) {
    const Expr other = value.is(1) ? nested(&Parser::conjunction, true) : conjunction();
    value = as_condition(value) || as_condition(other);
  }
  return value;
}

Expr Parser::conjunction() {
  Expr value = negation();
  while (accept("and")) {
    const Expr other = value.is(0) ? nested(&Parser::negation, true) : negation();
    value = as_condition(value) && as_condition(other);
  }
  return value;
}

Expr Parser::negation() {
  return accept("not") ? !as_condition(nested(&Parser::negation)) : comparison();
}

bool Parser::accept_comparison() {
  return std::ranges::any_of(std::array{"<", "<=", ">", ">=", "==", "!="},
                             [this](const char* sign) { return accept(sign); });
}

Expr Parser::at_most(Expr left, Expr right) const {
  if (!site_.is_range) return left <= right;
  if (left.node().is_fixed) return left - range_slack * abs(left) <= right;
  return left <= right + range_slack * abs(right);
}

Expr Parser::comparison() {
  const Expr left = sum();
  const std::string_view sign = next().text;
  if (!accept_comparison()) return left;
  const Expr right = sum();
  if (const Token& second = next(); accept_comparison())
    reject(second, "comparisons cannot be chained", "Write a < x and x < b.");
  if (sign[0] == '<') return sign == "<" ? left < right : at_most(left, right);
  if (sign[0] == '>') return sign == ">" ? right < left : at_most(right, left);
  return sign == "==" ? equal(left, right) : !equal(left, right);
}

Expr Parser::sum() {
  for (Expr value = product();;) {
    const Token& sign = next();
    if (!accept("+") && !accept("-")) return value;
    const Expr other = product();
    value = checked(sign, sign.text == "+" ? value + other : value - other);
  }
}

Expr Parser::product() {
  for (Expr value = signed_power();;) {
    const Token& sign = next();
    if (!accept("*") && !accept("/")) return value;
    const Expr other = signed_power();
    value = checked(sign, sign.text == "*" ? value * other : value / other);
  }
}

/// -x^2 is -(x^2), and a^b^c is a^(b^c).
Expr Parser::signed_power() {
  if (accept("-")) return -nested(&Parser::signed_power);
  if (accept("+")) return nested(&Parser::signed_power);
  const Expr base = primary();
  const Token& sign = next();
  return accept("^") ? checked(sign, pow(base, nested(&Parser::signed_power))) : base;
}

Expr Parser::primary() {
  const Token& token = next();
  if (graph_.size() > max_operations || graph_.count_term() > most_terms) {
    reject(token, fmt::format("the model has over {} operations", max_operations),
           "Simplify it, or give it fewer units.");
  }
  if (accept("(")) {
    const Expr value = nested(&Parser::disjunction);
    close(token);
    return value;
  }
  if (token.text == "[") reject_leftover();
  if (token.kind != Token::number && token.kind != Token::name) {
    reject(token, token.kind == Token::end ? "it ends too soon" : "a value is missing before this",
           "Put a number, a name or a bracket there.");
  }
  ++at_;
  if (token.kind == Token::number) return graph_.constant(token.value);
  return next().text == "(" ? call(token) : value_of_name(token);
}

Expr parse(std::string_view formula, const Scope& scope, Graph& graph, const Site& site) {
  if (formula.size() > max_formula_length) {
    throw Mistake(formula, max_formula_length,
                  fmt::format("it is over {} bytes long", max_formula_length),
                  "Name its parts in model.parameters.");
  }
  return Parser(formula, scope, graph, site).whole();
}

}  // namespace patina::detail::formula
