// How the parser reads names, calls, and the members of components.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "host/base/words.hpp"
#include "host/formula/algebra.hpp"
#include "host/formula/functions.hpp"
#include "host/formula/grammar.hpp"

namespace patina::detail::formula {
namespace {

std::optional<Op> total_called(std::string_view name) {
  if (name == "sum") return Op::add;
  if (name == "min" || name == "max") return name == "min" ? Op::min : Op::max;
  return std::nullopt;
}

}  // namespace

const Callee* Parser::callee_of(std::string_view name) const {
  const Callee* const own = scope_.find(&Scope::functions, name);
  return own != nullptr ? own : built_in_functions().find(&Scope::functions, name);
}

Expr Parser::value_of_name(const Token& name) {
  if (const auto* const units = scope_.find(&Scope::components, name.text))
    return member_of(**units, name);
  if (next().text == ".") {
    const std::vector<std::string_view> components = scope_.all(&Scope::components);
    reject(name, fmt::format("there is no component \"{}\"", name.text),
           components.empty() ? "For a product, write *." : suggestion(name.text, components));
  }
  if (const Scope* const owner = scope_.owner_of(&Scope::names, name.text)) {
    if (owner->outer != nullptr) ++local_names_;
    return nested([&](Parser*) { return owner->names.find(name.text)->second(site_.depth); });
  }
  if (name.text == "pi" || name.text == "\u03C0") return graph_.constant(std::numbers::pi);
  if (name.text == "true" || name.text == "false")
    return graph_.constant(name.text == "true" ? 1 : 0);
  for (const std::string_view component : scope_.all(&Scope::components)) {
    if (!(*scope_.find(&Scope::components, component))->scopes[0].names.contains(name.text))
      continue;
    reject(name, fmt::format("each unit of {} has its own {}", component, name.text),
           fmt::format("Write {0}[0].{1} for one, or sum({0}.{1}) for all.", component, name.text));
  }
  if (const Callee* const callee = callee_of(name.text)) {
    reject(name, fmt::format("{} is a function", name.text),
           fmt::format("Write {}({}).", name.text, callee->parameters));
  }
  std::vector<std::string_view> names = scope_.all(&Scope::names);
  names.emplace_back("pi");
  reject(name, fmt::format("\"{}\" is not known", name.text), suggestion(name.text, names));
}

void Parser::reject_call(const Token& name) const {
  if (scope_.find(&Scope::names, name.text) != nullptr) reject_leftover();
  std::vector<std::string_view> names = scope_.all(&Scope::functions);
  for (const std::string_view known : built_in_functions().all(&Scope::functions)) {
    if (std::ranges::count(names, known) == 0) names.push_back(known);
  }
  const bool wants_table = name.text.starts_with("interp") || name.text.ends_with("lookup");
  reject(name, fmt::format("there is no function \"{}\"", name.text),
         wants_table ? "Give the points as x and y under [model.tables.NAME], and write NAME(x)."
                     : suggestion(name.text, names));
}

Expr Parser::call(const Token& name) {
  const Callee* const callee = callee_of(name.text);
  if (callee == nullptr) reject_call(name);
  const bool is_built_in = scope_.find(&Scope::functions, name.text) == nullptr;
  const Token& opening = tokens_[at_++];
  std::vector<Expr> arguments;
  while (arguments.empty() ? next().text != ")" : accept(",")) {
    const bool is_unused = is_built_in && name.text == "if" && !arguments.empty() &&
                           as_condition(arguments[0]).is(arguments.size() == 1 ? 0 : 1);
    arguments.push_back(argument(is_built_in ? total_called(name.text) : std::nullopt,
                                 arguments.empty(), is_unused));
  }
  close(opening);
  if (!callee->takes(arguments.size())) {
    reject(name,
           fmt::format("{} does not take {}", name.text, counted(arguments.size(), "argument")),
           fmt::format("Write {}({}).", name.text, callee->parameters));
  }
  try {
    const std::uint32_t draws = graph_.draws();
    const Expr value = callee->build(graph_, arguments, site_);
    if (graph_.draws() > draws && !scope_.may_draw) {
      reject(name, "nothing can be drawn here",
             "Draw it into a variable, at the start or in a jump, and use that.");
    }
    return checked(name, value);
  } catch (const Misuse& misuse) {
    reject(name, misuse.what(), misuse.remedy);
  }
}

bool Parser::is_last_argument() const {
  int brackets = 0;
  for (const Token& token : std::span(tokens_).subspan(at_)) {
    if (token.text == "(") ++brackets;
    if (token.text == ")" && brackets-- == 0) break;
    if (token.text == "," && brackets == 0) return false;
  }
  return true;
}

/// Of several arguments, `min` and `max` compare one unit's values where a unit is chosen, as in
/// sum(max(pump.x, 0)). Elsewhere a bare pump.x stands for all.
Expr Parser::argument(std::optional<Op> total, bool is_first, bool is_unused) {
  const auto is_bare = [this] {
    return !choice_ && at_ + 3 < tokens_.size() && tokens_[at_ + 1].text == "." &&
           (tokens_[at_ + 3].text == "," || tokens_[at_ + 3].text == ")");
  };
  if (total && (total == Op::add || (is_first && is_last_argument()) || is_bare()))
    return over_units(*total);
  return nested(&Parser::disjunction, is_unused);
}

/// Reads an argument once for each unit of the component that it names, if any.
Expr Parser::over_units(Op total) {
  const std::size_t first = at_, local_names = local_names_, draws = graph_.draws();
  const std::optional<UnitChoice> outer = std::exchange(choice_, UnitChoice());
  std::vector<Expr> values{nested(&Parser::disjunction)};
  const Units* const units = std::exchange(choice_, outer).value_or(UnitChoice()).units;
  if (units == nullptr) return values.front();

  const std::size_t place = tokens_[first].place;
  const std::string text =
      fmt::format("{} {}", static_cast<int>(total), formula_.substr(place, next().place - place));
  const bool is_shared =
      local_names_ == local_names && graph_.draws() == draws && !site_.is_lenient;
  if (const auto known = units->totals.find(text); is_shared && known != units->totals.end())
    return known->second;
  for (std::size_t unit = 1; unit < units->scopes.size(); ++unit) {
    at_ = first;
    choice_ = {units, unit};
    values.push_back(nested(&Parser::disjunction));
  }
  choice_ = outer;
  return is_shared ? units->totals[text] = of_all(total, values) : of_all(total, values);
}

Expr Parser::member_of(const Units& units, const Token& component) {
  const Token& opening = next();
  std::optional<Expr> index;
  if (accept("[")) {
    index = nested(&Parser::disjunction);
    close(opening);
  }
  std::vector<std::string_view> names;
  for (const auto& [name, value] : units.scopes.front().names) names.emplace_back(name);
  if (!accept(".")) {
    reject(component, fmt::format("{} is a component", units.name),
           fmt::format("Name one of its variables, as in {0}[0].{1} or sum({0}.{1}).", units.name,
                       names.back()));
  }
  const Token& member = tokens_[at_++];
  if (std::ranges::count(names, member.text) == 0) {
    reject(member, fmt::format("{} has no \"{}\"", units.name, member.text),
           suggestion(member.text, names));
  }
  const auto value_in = [&](std::size_t unit) {
    return nested(
        [&](Parser*) { return units.scopes[unit].names.find(member.text)->second(site_.depth); });
  };
  if (!index) {
    if (choice_ && choice_->units == nullptr) choice_->units = &units;
    if (choice_ && choice_->units == &units) return value_in(choice_->unit);
    reject(component, fmt::format("each unit of {} has its own {}", units.name, member.text),
           fmt::format("Write {0}[0].{1} for one, or take sum, min or max of {0}.{1}.", units.name,
                       member.text));
  }
  try {
    const Expr zero = graph_.constant(0);
    if (const Expr checked = units.if_indexed(zero, *index, site_); index->constant())
      return checked.is(0) ? value_in(static_cast<std::size_t>(index->node().value)) : checked;
    std::vector<Expr> values;
    while (values.size() < units.scopes.size()) values.push_back(value_in(values.size()));
    return units.if_indexed(at_place(values, *index), *index, site_);
  } catch (const Misuse& misuse) {
    reject((&opening)[1], misuse.what(), misuse.remedy);
  }
}

}  // namespace patina::detail::formula
