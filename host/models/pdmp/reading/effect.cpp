#include "host/models/pdmp/reading/effect.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/formula/algebra.hpp"
#include "host/models/shared/formula_field.hpp"

namespace patina::detail {
namespace {

std::optional<std::size_t> place_among(const NamedFields& variables, std::string_view name) {
  const auto found = std::ranges::find(variables, name, &NamedFields::value_type::first);
  if (found == variables.end()) return std::nullopt;
  return static_cast<std::size_t>(found - variables.begin());
}

void add_names(const NamedFields& variables, const std::string& prefix,
               std::vector<std::string>& names) {
  for (const auto& [name, field] : variables) names.push_back(prefix + name);
}

[[noreturn]] void reject_target(const Field& value, std::string_view key,
                                const std::vector<std::string>& names) {
  value.reject("unknown key",
               suggestion(key, std::vector<std::string_view>(names.begin(), names.end())));
}

}  // namespace

Effect::Effect(const Field& jump, const Component* owner, formula::Expr unit, System& system,
               FormulaReader& formulas)
    : owner_(owner), unit_(unit), system_(system), formulas_(formulas) {
  system.enter(of_unit_, owner, unit);
  if (const auto let = jump.find("let")) {
    for (const auto& [name, field] : let->entries())
      check_name(name, field, scope_,
                 !system.is_jump_name(name) && name != "index" && name != "count");
    formulas.define(*let, scope_).read_all();
  }
  std::vector<SetTarget> targets;
  if (const auto set = jump.find("set")) {
    for (const auto& [key, value] : set->entries()) add_targets(key, value, targets);
  }
  // Where two name one variable, the narrower prevails.
  std::ranges::stable_sort(targets, {}, [](const SetTarget& target) {
    return std::pair(target.is_own, target.unit.has_value());
  });
  for (const SetTarget& target : targets) assign(target);
}

void Effect::add_targets(const std::string& key, const Field& value,
                         std::vector<SetTarget>& targets) const {
  if (const auto own = owner_ != nullptr ? place_among(owner_->variables, key) : std::nullopt)
    return targets.push_back({value, *own, owner_, unit_, true});
  if (const auto place = place_among(system_.variables, key))
    return targets.push_back({value, *place});

  std::vector<std::string> names;
  if (owner_ != nullptr) add_names(owner_->variables, "", names);
  add_names(system_.variables, "", names);
  for (const Component& component : system_.components) {
    const std::string& name = component.units.name;
    add_names(component.variables, name + '.', names);
    if (key.starts_with(name + '.') || key.starts_with(name + '['))
      return targets.push_back(
          target_in(component, std::string_view(key).substr(name.size()), value));
    if (key != name || !value.is_table()) continue;
    for (const auto& [member, entry] : value.entries())
      targets.push_back(target_in(component, '.' + member, entry));
    return;
  }
  reject_target(value, key, names);
}

/// `rest` is ".name" or "[index].name".
Effect::SetTarget Effect::target_in(const Component& component, std::string_view rest,
                                    const Field& value) const {
  const std::size_t dot = std::min(rest.rfind('.'), rest.size() - 1);
  const auto variable = place_among(component.variables, rest.substr(dot + 1));
  if (!variable || (dot > 0 && (rest[0] != '[' || rest[dot - 1] != ']'))) {
    std::vector<std::string> names;
    add_names(component.variables, "", names);
    reject_target(value, rest.substr(dot + 1), names);
  }
  if (dot == 0) return {value, *variable, &component};
  const std::string_view index = rest.substr(1, dot - 2);
  try {
    const formula::Expr unit = formula::parse(index, scope_, formulas_.graph());
    return {value, *variable, &component, component.units.if_indexed(unit, unit, {})};
  } catch (const formula::Mistake& mistake) {
    value.reject(mistake.what(), mistake.remedy);
  } catch (const formula::Misuse& misuse) {
    reject_at(value, component.units.name + std::string(rest), component.units.name.size() + 1,
              misuse.what(), misuse.remedy);
  }
}

void Effect::assign(const SetTarget& target) {
  const formula::Expr always = formulas_.graph().constant(1);
  const Component* const component = target.component;
  if (component == nullptr)
    return assign(target.variable, always,
                  values.emplace_back(formulas_.read(target.value, scope_)));
  if (!target.unit) {
    for (std::size_t unit = 0; unit < component->count(); ++unit) {
      values.push_back(formulas_.read(target.value, {&scope_, true, {&component->units, unit}}));
      assign(component->place_of(unit, target.variable), always, values.back());
    }
    return;
  }
  if (!target.is_own) values.push_back(formulas_.formula_of(*target.unit, target.value));
  values.push_back(formulas_.read(target.value, scope_));
  const formula::Expr chosen = formulas_.plain(*target.unit);
  const auto number = chosen.constant();
  const auto first = static_cast<std::size_t>(number.value_or(0));
  for (std::size_t unit = first; unit < (number ? first + 1 : component->count()); ++unit)
    assign(component->place_of(unit, target.variable), equal(chosen, static_cast<double>(unit)),
           values.back());
}

void Effect::assign(std::size_t place, formula::Expr when, const Formula& value) {
  const auto earlier = assignments.find(place);
  const formula::Expr otherwise =
      earlier != assignments.end() ? formulas_.of(earlier->second) : formulas_.variable(place);
  assignments[place] = {value.place, "", select(when, formulas_.of(value), otherwise).id};
}

}  // namespace patina::detail
