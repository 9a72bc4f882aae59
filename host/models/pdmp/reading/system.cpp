#include "host/models/pdmp/reading/system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/models/shared/formula_field.hpp"

namespace patina::detail {

System::System(const Field& model, FormulaReader& formulas) : formulas_(formulas) {
  const auto given = model.find("components");
  if (!given || model.find("state"))
    variables = formulas.add_variables(model.require("state", "state = { y = 0 }"), formulas.names);
  std::vector<Definitions> parameters;
  if (const auto table = model.find("parameters"))
    parameters.push_back(formulas.define(*table, formulas.names));
  for (const auto& [name, field] : given ? given->entries() : NamedFields())
    add_component(name, field);
  for (Component& component : components) add_units(component, parameters);
  if (formulas.spec.variables.empty()) model.reject_missing("state", "state = { y = 0 }");

  for (Component& component : components) name_counts(component.field, &component);
  for (const Component& component : components) name_counts(component.field, nullptr);
  name_counts(model, nullptr);
  for (const Definitions& table : parameters) table.read_all();
}

void System::add_component(const std::string& name, const Field& field) {
  check_name(name, field, formulas_.names);
  field.allow_only({"count", "state", "parameters", "derivative", "flow", "jump"});
  const auto given = field.find("count");
  const double count =
      given ? formulas_.value_of(*given, formulas_.names).constant().value_or(NAN) : 1;
  if (given && !(count >= 1 && count <= max_units && count == std::floor(count))) {
    given->reject(std::isnan(count) ? "is not a constant" : fmt::format("{} is not allowed", count),
                  fmt::format("Give a whole number from 1 to {}.", max_units));
  }
  std::vector<RangeRule>& ranges = formulas_.spec.ranges;
  components.push_back(
      {field,
       {name, std::vector(static_cast<std::size_t>(count), formula::Scope{&formulas_.names}),
        ranges.size()}});
  ranges.push_back({fmt::format("asks for a unit of {} that is not among 0 to {}", name, count - 1),
                    "Keep the index a whole number within these, as mod() does."});
}

void System::add_units(Component& component, std::vector<Definitions>& parameters) {
  const Field state = component.field.require("state", "state = { up = 1 }");
  const auto own = component.field.find("parameters");
  for (const Field& table : {state, own.value_or(state)}) {
    for (const auto& [name, field] : table.entries())
      check_name(name, field, component.units.scopes[0], name == "t" || name == "s");
  }
  formulas_.names.components[component.units.name] = &component.units;
  component.first_place = formulas_.spec.variables.size();
  for (std::size_t unit = 0; formula::Scope & scope : component.units.scopes) {
    component.variables = formulas_.add_variables(
        state, scope, fmt::format("{}[{}].", component.units.name, unit), unit);
    if (own) parameters.push_back(formulas_.define(*own, scope));
    const formula::Expr index = formulas_.graph().constant(static_cast<double>(unit));
    if (scope.find(&formula::Scope::names, "index") == nullptr) {
      scope.names["index"] = [index, &units = component.units](int) {
        units.are_told_apart = true;
        return index;
      };
    }
    if (scope.find(&formula::Scope::names, "count") == nullptr)
      scope.bind("count", formulas_.graph().constant(static_cast<double>(component.count())));
    ++unit;
  }
}

/// In the scopes of `owner`. Any other meaning of a name prevails.
void System::name_counts(const Field& table, Component* owner) {
  const auto jumps = table.find("jump");
  for (const Field& jump : jumps ? jumps->items() : std::vector<Field>()) {
    const auto given = jump.find("name");
    if (!given) continue;
    const std::string name = given->text();
    labels_.try_emplace(owner != nullptr ? owner->units.name + '.' + name : name, name, owner,
                        std::nullopt);
    const std::span scopes =
        owner != nullptr ? std::span(owner->units.scopes) : std::span(&formulas_.names, 1);
    if (!is_free_name(name) || scopes[0].find(&formula::Scope::names, name) != nullptr) continue;
    for (std::size_t unit = 0; unit < scopes.size(); ++unit) {
      const Counted counted{name, owner, owner != nullptr ? std::optional(unit) : std::nullopt};
      scopes[unit].names[name] = [this, counted](int) { return count_of(counted); };
    }
  }
}

formula::Expr System::count_of(const Counted& counted) {
  auto found = std::ranges::find(
      counters_, counted, [](const auto& entry) -> auto& { return entry.first; });
  if (found == counters_.end()) {
    const auto& [name, owner, unit] = counted;
    const std::string label =
        unit ? fmt::format("{}[{}].{}", owner->units.name, *unit, name) : name;
    found = counters_.emplace(found, counted,
                              formulas_.add_variable(label, role_, 0, unit.value_or(0)));
  }
  return formulas_.variable(found->second);
}

std::optional<formula::Expr> System::tally_of(const std::string& label) {
  const auto found = labels_.find(label);
  if (found == labels_.end() || formulas_.names.names.contains(label)) return std::nullopt;
  return count_of(found->second);
}

void System::add_counting(PdmpSpec::Jump& jump, const Component* owner, formula::Expr unit) {
  for (const auto& [counted, place] : counters_) {
    const auto& [name, component, own] = counted;
    if (jump.is_silent || name != jump.name || (component != nullptr && component != owner))
      continue;
    const formula::Expr added =
        own ? equal(unit, static_cast<double>(*own)) : unit.graph->constant(1);
    jump.assignments.emplace_back(
        place, Formula{jump.place, name, (formulas_.variable(place) + added).id});
  }
}

/// The unit's variables are picked out, and its parameters worked out from those, just once.
void System::enter(formula::Scope& scope, const Component* owner, formula::Expr unit) {
  scope.outer = &formulas_.names;
  if (owner == nullptr) return;
  const std::vector<formula::Scope>& units = owner->units.scopes;
  if (const auto number = unit.constant()) {
    scope.outer = &units[static_cast<std::size_t>(*number)];
    return;
  }
  if (const auto own = owner->field.find("parameters")) formulas_.define(*own, scope);
  for (const auto& entry : units.front().names) {
    scope.names.try_emplace(entry.first, [&units, name = entry.first, unit](int depth) {
      std::vector<formula::Expr> values;
      bool is_index = true;
      for (const formula::Scope& one : units) {
        const formula::Expr value = one.names.at(name)(depth);
        is_index = is_index && value.is(static_cast<double>(values.size()));
        values.push_back(value);
      }
      return is_index ? unit : at_place(values, unit);
    });
  }
}

}  // namespace patina::detail
