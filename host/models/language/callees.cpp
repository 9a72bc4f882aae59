#include "host/models/language/callees.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "host/base/examples.hpp"
#include "host/formula/functions.hpp"
#include "host/formula/ranges.hpp"
#include "host/models/language/definitions.hpp"
#include "host/models/shared/formula_field.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

/// Of all a model's tables. Single precision must be able to count their entries and bounds.
constexpr std::size_t max_model_points = 500'000;

/// The name, and then the parameters.
std::vector<std::string> read_signature(const std::string& signature, const Field& field) {
  std::vector<formula::Token> tokens;
  try {
    tokens = formula::tokens_of(signature);
  } catch (const formula::Mistake& mistake) {
    field.reject(mistake.what(), mistake.remedy);
  }
  std::size_t at = 0;
  const auto expect = [&](bool holds) {
    if (holds) return tokens[at++];
    reject_at(field, signature, tokens[at].place, "this key is not a function's signature",
              R"x(Write one in quotes, such as "intensity(length, stress)".)x");
  };
  std::vector<std::string> names{std::string(expect(is_free_name(tokens[at].text)).text)};
  expect(tokens[at].text == "(");
  while (tokens[at].text != ")") {
    if (names.size() > 1) expect(tokens[at].text == ",");
    const formula::Token name = expect(is_free_name(tokens[at].text));
    if (std::count(names.begin() + 1, names.end(), name.text) > 0)
      reject_at(field, signature, name.place, "two arguments have this name", "Rename one.");
    names.emplace_back(name.text);
  }
  ++at;
  expect(tokens[at].kind == formula::Token::end);
  return names;
}

/// Each call reads the formula anew, with the arguments for the parameters.
class WrittenFunction {
 public:
  WrittenFunction(std::vector<std::string> names, const Field& field, const formula::Scope& home,
                  std::vector<RangeRule>& ranges, const std::vector<std::string>& extrapolated)
      : names_(std::move(names)),
        body_(field),
        home_(home),
        ranges_(ranges),
        extrapolated_(extrapolated) {
    if (!field.is_table()) return;
    field.allow_only({"formula", "let", "range", "units", "source"});
    body_ = field.require("formula", R"(formula = "2 * x")");
    let_ = field.find("let");
    range_ = field.find("range");
    if (range_) range_->text();
  }

  Expr call(formula::Graph& graph, std::span<const Expr> arguments, const formula::Site& site) {
    if (std::exchange(is_being_read_, true)) {
      throw formula::Misuse(names_[0] + " is defined by means of itself",
                            "A function cannot be recursive: write its terms out.");
    }
    // What is wrong for some constants alone is reported at the call.
    const auto is_constant = [](Expr argument) { return argument.constant().has_value(); };
    const formula::Site inside{site.depth + 1,
                               site.is_lenient || std::ranges::any_of(arguments, is_constant)};
    formula::Scope scope{&home_, true};
    for (std::size_t i = 0; i < arguments.size(); ++i) scope.bind(names_[i + 1], arguments[i]);
    if (let_) {
      const Definitions own(*let_, scope, [&](const Field& field, int depth) {
        return parse_field(field, scope, graph, {depth, inside.is_lenient});
      });
      own.read_all();
    }
    Expr value = parse_field(body_, scope, graph, inside);
    if (range_ && std::ranges::count(extrapolated_, names_[0]) == 0) {
      const Expr holds =
          formula::as_condition(parse_field(*range_, scope, graph, {inside.depth, true, true}));
      if (!rule_) rule_ = ranges_.size(), ranges_.push_back(rule_for(range_->text()));
      if (holds.is(0) && !site.is_lenient)
        throw formula::Misuse("this " + ranges_[*rule_].problem, ranges_[*rule_].remedy);
      value = formula::ranged(value, holds, graph.constant(NAN), *rule_);
    }
    is_being_read_ = false;
    return value;
  }

  std::string parameters() const {
    return fmt::format("{}", fmt::join(names_.begin() + 1, names_.end(), ", "));
  }

 private:
  RangeRule rule_for(const std::string& range) const {
    return {
        fmt::format("uses {}({}) outside its range, {}", names_[0], parameters(), range),
        fmt::format(R"(Check the units, or add a failure that comes first. To use it there all )"
                    R"(the same, add to [model]: extrapolate = ["{}"].)",
                    names_[0])};
  }

  std::vector<std::string> names_;
  Field body_;
  std::optional<Field> let_, range_;
  const formula::Scope& home_;
  std::vector<RangeRule>& ranges_;
  const std::vector<std::string>& extrapolated_;
  std::optional<std::size_t> rule_;
  bool is_being_read_ = false;
};

Field library_file() {
  static const std::string source = "the library";
  static const toml::table table = toml::parse(function_library());
  return {table, source};
}

}  // namespace

Callees::Callees(const Field& model, formula::Scope& scope, std::vector<RangeRule>& ranges)
    : ranges_(ranges) {
  for (const auto& [signature, field] : library_file().entries())
    add_function(signature, field, library_);
  if (const auto tables = model.find("tables")) add_tables(*tables, scope);
  if (const auto functions = model.find("functions")) {
    for (const auto& [signature, field] : functions->entries())
      own_.push_back(scope.functions.at(add_function(signature, field, scope)));
  }
  scope.functions.insert(library_.functions.begin(), library_.functions.end());
  if (const auto list = model.find("extrapolate")) {
    const std::vector<std::string_view> names = scope.all(&formula::Scope::functions);
    for (const Field& item : list->items()) extrapolated_.emplace_back(names[item.choice(names)]);
  }
}

void Callees::add_tables(const Field& tables, formula::Scope& scope) {
  std::size_t points = 0;
  for (const auto& [name, field] : tables.entries()) {
    check_spelling(name, field);
    scope.functions[name] = read_table(name, field, ranges_);
    points += field.require("x", "").items().size();
    if (points > max_model_points)
      field.reject(fmt::format("the tables have over {} points in all", max_model_points),
                   "Thin them.");
  }
}

std::string Callees::add_function(const std::string& signature, const Field& field,
                                  formula::Scope& scope) {
  const std::vector<std::string> names = read_signature(signature, field);
  if (scope.functions.contains(names[0]))
    field.reject("a table or another function has this name", "Choose another name.");
  const auto function =
      std::make_shared<WrittenFunction>(names, field, scope, ranges_, extrapolated_);
  scope.functions[names[0]] = {function->parameters(),
                               std::bind_front(&WrittenFunction::call, function)};
  return names[0];
}

void Callees::check(formula::Graph& graph) const {
  for (const formula::Callee& function : own_) {
    std::vector<Expr> unknowns;
    while (!function.takes(unknowns.size()))
      unknowns.push_back(graph.input(UINT32_MAX - static_cast<std::uint32_t>(unknowns.size())));
    function.build(graph, unknowns, {});
  }
}

}  // namespace patina::detail
