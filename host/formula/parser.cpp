#include "host/formula/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "host/base/words.hpp"
#include "host/formula/algebra.hpp"
#include "host/formula/functions.hpp"

namespace patina::detail::formula {
namespace {

/// By recursive descent, with a function for each level of precedence, from the loosest.
class Parser {
 public:
  Parser(std::string_view formula, const Scope& scope, Graph& graph, int depth)
      : formula_(formula),
        tokens_(tokens_of(formula)),
        scope_(scope),
        graph_(graph),
        depth_(depth) {}

  Expr whole() {
    const Expr value = disjunction();
    if (next().kind != Token::end) reject_leftover();
    return value;
  }

 private:
  const Token& next() const { return tokens_[at_]; }

  bool accept(std::string_view sign) {
    if (next().kind != Token::sign || next().text != sign) return false;
    ++at_;
    return true;
  }

  [[noreturn]] void reject(const Token& token, const std::string& problem,
                           const std::string& remedy) const {
    throw Mistake(formula_, token.place, problem, remedy);
  }

  [[noreturn]] void reject_leftover() const {
    if (next().text == ")")
      reject(next(), "this bracket closes nothing", "Remove it, or open one.");
    if (next().text == ",")
      reject(next(), "a comma only separates arguments", "For decimals, write a point: 0.5.");
    reject(next(), "an operator is missing before this", "For a product, write *.");
  }

  void close(const Token& opening) {
    if (accept(")")) return;
    if (next().kind != Token::end) reject_leftover();
    reject(opening, "this bracket is never closed", "Add a ).");
  }

  /// Arithmetic on constants that gives no number is a mistake, wherever it stands.
  Expr checked(const Token& token, Expr value) const {
    if (std::isfinite(value.constant().value_or(0))) return value;
    reject(token, std::isnan(value.node().value) ? "this has no value" : "this is infinite",
           "Check the numbers and the parameters in it.");
  }

  template <class Read>
  Expr nested(Read read) {
    if (++depth_ > max_nesting) {
      reject(next(),
             fmt::format("it is nested over {} deep, with the parameters it uses", max_nesting),
             "Write it with fewer brackets.");
    }
    const Expr value = std::invoke(read, this);
    --depth_;
    return value;
  }

  Expr disjunction() {
    Expr value = conjunction();
    while (accept("or")) {
      const Expr other = conjunction();
      value = as_condition(value) || as_condition(other);
    }
    return value;
  }

  Expr conjunction() {
    Expr value = negation();
    while (accept("and")) {
      const Expr other = negation();
      value = as_condition(value) && as_condition(other);
    }
    return value;
  }

  Expr negation() {
    return accept("not") ? !as_condition(nested(&Parser::negation)) : comparison();
  }

  bool accept_comparison() {
    return std::ranges::any_of(std::array{"<", "<=", ">", ">=", "==", "!="},
                               [this](const char* sign) { return accept(sign); });
  }

  Expr comparison() {
    const Expr left = sum();
    const std::string_view sign = next().text;
    if (!accept_comparison()) return left;
    const Expr right = sum();
    if (const Token& second = next(); accept_comparison())
      reject(second, "comparisons cannot be chained", "Write a < x and x < b.");
    if (sign[0] == '<') return sign == "<" ? left < right : left <= right;
    if (sign[0] == '>') return sign == ">" ? right < left : right <= left;
    return sign == "==" ? equal(left, right) : !equal(left, right);
  }

  Expr sum() {
    for (Expr value = product();;) {
      const Token& sign = next();
      if (!accept("+") && !accept("-")) return value;
      const Expr other = product();
      value = checked(sign, sign.text == "+" ? value + other : value - other);
    }
  }

  Expr product() {
    for (Expr value = signed_power();;) {
      const Token& sign = next();
      if (!accept("*") && !accept("/")) return value;
      const Expr other = signed_power();
      value = checked(sign, sign.text == "*" ? value * other : value / other);
    }
  }

  /// -x^2 is -(x^2), and a^b^c is a^(b^c).
  Expr signed_power() {
    if (accept("-")) return -nested(&Parser::signed_power);
    if (accept("+")) return nested(&Parser::signed_power);
    const Expr base = primary();
    const Token& sign = next();
    return accept("^") ? checked(sign, pow(base, nested(&Parser::signed_power))) : base;
  }

  Expr primary() {
    const Token& token = next();
    if (accept("(")) {
      const Expr value = nested(&Parser::disjunction);
      close(token);
      return value;
    }
    if (token.kind != Token::number && token.kind != Token::name) {
      reject(token,
             token.kind == Token::end ? "it ends too soon" : "a value is missing before this",
             "Put a number, a name or a bracket there.");
    }
    ++at_;
    if (token.kind == Token::number) return graph_.constant(token.value);
    return next().text == "(" ? call(token) : value_of_name(token);
  }

  static const Function* function_called(std::string_view name) {
    const auto found = std::ranges::find(all_functions(), name, &Function::name);
    return found == all_functions().end() ? nullptr : &*found;
  }

  Expr value_of_name(const Token& name) {
    if (const auto found = scope_.names.find(name.text); found != scope_.names.end())
      return nested([&](Parser*) { return found->second(depth_); });
    if (name.text == "pi" || name.text == "\u03C0") return graph_.constant(std::numbers::pi);
    if (name.text == "true" || name.text == "false")
      return graph_.constant(name.text == "true" ? 1 : 0);
    if (const Function* const function = function_called(name.text)) {
      reject(name, fmt::format("{} is a function", name.text),
             fmt::format("Write {}({}).", name.text, function->parameters));
    }
    std::vector<std::string_view> names;
    names.reserve(scope_.names.size() + 1);
    for (const auto& [known, value] : scope_.names) names.emplace_back(known);
    names.emplace_back("pi");
    reject(name, fmt::format("\"{}\" is not known", name.text), suggestion(name.text, names));
  }

  Expr call(const Token& name) {
    const Function* const function = function_called(name.text);
    if (function == nullptr) {
      if (scope_.names.contains(name.text)) reject_leftover();
      std::vector<std::string_view> names;
      for (const Function& known : all_functions()) names.push_back(known.name);
      reject(name, fmt::format("there is no function \"{}\"", name.text),
             suggestion(name.text, names));
    }
    if (function->draws && !scope_.may_draw) {
      reject(name, "nothing can be drawn here",
             "Draw it into a variable, at the start or in a jump, and use that.");
    }
    const Token& opening = tokens_[at_++];
    std::vector<Expr> arguments;
    while (arguments.empty() ? next().text != ")" : accept(","))
      arguments.push_back(nested(&Parser::disjunction));
    close(opening);
    if (!function->takes(arguments.size())) {
      reject(name,
             fmt::format("{} does not take {}", name.text, counted(arguments.size(), "argument")),
             fmt::format("Write {}({}).", name.text, function->parameters));
    }
    const Expr value = function->build(arguments);
    if (function->draws && std::isnan(value.constant().value_or(0))) {
      reject(name, "this has no value, as its parameters are out of range",
             name.text == "bernoulli"
                 ? "Give a probability from 0 to 1, such as 0.9 for 90%."
                 : fmt::format("Check them: {}({}).", name.text, function->parameters));
    }
    return checked(name, value);
  }

  std::string_view formula_;
  std::vector<Token> tokens_;
  const Scope& scope_;
  Graph& graph_;
  int depth_;
  std::size_t at_ = 0;
};

}  // namespace

Expr parse(std::string_view formula, const Scope& scope, Graph& graph, int depth) {
  if (formula.size() > max_formula_length) {
    throw Mistake(formula, max_formula_length,
                  fmt::format("it is over {} bytes long", max_formula_length),
                  "Name its parts in model.parameters.");
  }
  return Parser(formula, scope, graph, depth).whole();
}

}  // namespace patina::detail::formula
