// Reads how a model's variables move between jumps.
#include "host/models/pdmp/reading/system.hpp"

namespace patina::detail {
namespace {

/// Of the model's own variables, or of one unit's, the first of which has that place.
void read_motion(const Field& table, const NamedFields& variables, std::size_t first_place,
                 const formula::Scope& scope, FormulaReader& formulas) {
  std::vector<std::string_view> names;
  for (const auto& [name, field] : variables) names.emplace_back(name);
  for (const auto& [key, member] : {std::pair{"derivative", &PdmpSpec::Variable::derivative},
                                    std::pair{"flow", &PdmpSpec::Variable::flow}}) {
    const auto motions = table.find(key);
    if (motions) motions->allow_only(names);
    for (std::size_t i = 0; motions && i < names.size(); ++i) {
      const auto field = motions->find(names[i]);
      if (!field) continue;
      const Formula motion = formulas.keep_in_range(formulas.read(*field, scope));
      PdmpSpec::Variable& variable = formulas.spec.variables[first_place + i];
      if (variable.derivative) field->reject("has a derivative too", "Keep one of them.");
      if (member == &PdmpSpec::Variable::flow || !formulas.of(motion).is(0))
        variable.*member = motion;
    }
  }
}

}  // namespace

void read_motions(const Field& model, const System& system, FormulaReader& formulas) {
  read_motion(model, system.variables, 0, formulas.names, formulas);
  for (const Component& component : system.components) {
    for (std::size_t unit = 0; unit < component.count(); ++unit) {
      read_motion(component.field, component.variables, component.place_of(unit, 0),
                  component.units.scopes[unit], formulas);
    }
  }
}

}  // namespace patina::detail
