// Reads a model once more, from its JSON, for the solver of the forward equation.
#include <algorithm>

#include "host/base/json.hpp"
#include "host/formula/algebra.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/pdmp/reading/effect.hpp"
#include "host/models/pdmp/reading/jump_reader.hpp"

namespace patina::detail {
namespace {

toml::table table_from(const Json& json);
toml::array list_from(const Json& json);

template <class Take>
void give_value(const Json& json, Take take) {
  if (json.is_object()) return take(table_from(json));
  if (json.is_array()) return take(list_from(json));
  if (json.is_string()) return take(json.get<std::string>());
  if (json.is_boolean()) return take(json.get<bool>());
  take(json.get<double>());
}

toml::table table_from(const Json& json) {
  toml::table table;
  for (const auto& entry : json.items())
    give_value(entry.value(), [&](auto value) { table.insert(entry.key(), std::move(value)); });
  return table;
}

toml::array list_from(const Json& json) {
  toml::array list;
  for (const Json& item : json)
    give_value(item, [&](auto value) { list.push_back(std::move(value)); });
  return list;
}

class StatedReader {
 public:
  explicit StatedReader(const Field& model)
      : model_(model), formulas_(model, {"t", "s"}), system_(model, formulas_) {}

  pde::StatedProcess read(const Field& observed) {
    read_start();
    read_motions(model_, system_, formulas_);
    JumpReader conditions(system_, formulas_);
    if (const auto failures = model_.find("failure")) conditions.read_failures(*failures);
    read_jumps(model_, nullptr, 0, conditions);
    for (std::size_t number = 0; const Component& component : system_.components)
      read_jumps(component.field, &component, number++, conditions);
    for (const Field& item : observed.items()) {
      const auto count = system_.tally_of(item.text());
      formulas_.spec.observed.push_back({item.text(), count
                                                          ? formulas_.formula_of(*count, item)
                                                          : formulas_.read(item, formulas_.names)});
    }
    return finish();
  }

 private:
  /// Units that only start unlike are still alike. Nataf's model needs the draws themselves.
  void read_start() {
    for (const Component& component : system_.components)
      stated_.components.push_back({component.units.name, component.count(),
                                    std::exchange(component.units.are_told_apart, false)});
    if (!model_.find("correlation")) formulas_.graph().drawn_laws = &stated_.laws;
    read_initial_values(model_, system_, formulas_);
    formulas_.graph().drawn_laws = &stated_.laws;
    stated_.initial_laws = stated_.laws.size();
    for (std::size_t i = 0; const Component& component : system_.components)
      stated_.components[i++].starts_unlike = std::exchange(component.units.are_told_apart, false);
  }

  void read_jumps(const Field& table, const Component* owner, std::size_t number,
                  JumpReader& conditions) {
    const auto jumps = table.find("jump");
    for (const Field& field : jumps ? jumps->items() : std::vector<Field>()) {
      for (std::size_t unit = 0; const formula::Scope& scope : system_.scopes_of(owner)) {
        pde::StatedJump jump = read_cause(field, scope, conditions);
        const Effect effect(field, owner, formulas_.graph().constant(static_cast<double>(unit)),
                            system_, formulas_);
        const auto name = field.find("name");
        jump.effect = {.name = name ? name->text() : "",
                       .place = field.place(),
                       .assignments = {effect.assignments.begin(), effect.assignments.end()},
                       .values = effect.values};
        if (owner != nullptr) jump.owner = {number, unit};
        stated_.jumps.push_back(std::move(jump));
        ++unit;
      }
    }
  }

  pde::StatedJump read_cause(const Field& jump, const formula::Scope& scope,
                             JumpReader& conditions) {
    using enum pde::JumpCause;
    const auto condition = [&](const Field& field) {
      return formulas_.keep_in_range(
          formulas_.formula_of(conditions.read_condition(field, scope), field));
    };
    if (const auto given = jump.find("rate"))
      return {rate, formulas_.keep_in_range(formulas_.read(*given, scope))};
    if (const auto given = jump.find("when")) return {when, condition(*given)};
    if (const auto given = jump.find("upon")) return {upon, condition(*given)};
    const auto delay = jump.find("after"), holds = jump.find("while");
    if (!delay) return {.calendar = conditions.read_calendar(jump, scope)};
    return {after,
            holds ? condition(*holds) : formulas_.formula_of(formulas_.graph().constant(1), *delay),
            formulas_.read(*delay, {&scope, true})};
  }

  pde::StatedProcess finish() {
    std::vector<const Component*> components;
    for (const Component& component : system_.components) {
      stated_.components[components.size()].is_told_apart |= component.units.are_told_apart;
      components.push_back(&component);
    }
    for (pde::StatedJump& jump : stated_.jumps) {
      const auto unit = static_cast<double>(jump.owner ? jump.owner->unit : 0);
      system_.add_counting(jump.effect, jump.owner ? components[jump.owner->component] : nullptr,
                           formulas_.graph().constant(unit));
    }
    for (formula::DrawnLaw& drawn : stated_.laws) {
      for (formula::Expr* part : drawn.parts()) *part = formulas_.plain(*part);
    }
    settle_initial_values(formulas_);
    formulas_.graph().drawn_laws = nullptr;
    stated_.graph = formulas_.shared_graph();
    stated_.spec = std::move(formulas_.spec);
    return std::move(stated_);
  }

  Field model_;
  FormulaReader formulas_;
  System system_;
  pde::StatedProcess stated_;
};

}  // namespace

pde::StatedProcess PdmpModel::stated_process(const std::vector<std::string>& observed) const {
  const toml::table file = table_from({{"model", Json::parse(spec_.json)}, {"states", observed}});
  const std::string nameless;
  const Field whole(file, nameless);
  return StatedReader(whole.require("model", "")).read(whole.require("states", ""));
}

}  // namespace patina::detail
