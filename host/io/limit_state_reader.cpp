// Reads kind = "limit-state", as a model whose variables never change and that fails when g <= 0.
#include "host/formula/algebra.hpp"
#include "host/formula/inputs.hpp"
#include "host/io/formula_reader.hpp"
#include "host/io/inputs_reader.hpp"
#include "host/io/model_readers.hpp"

namespace patina::detail {

PdmpSpec read_limit_state(const Field& field) {
  field.allow_only(limit_state_keys);
  FormulaReader formulas({"t"});
  const FormulaReader::Entries variables = formulas.add_variables(
      field.require("variables", R"(variables.R = { law = "normal", mean = 5, sd = 0.3 })"));
  if (const auto parameters = field.find("parameters"))
    formulas.define(*parameters, formulas.names);
  RandomInputs inputs = read_inputs(field, variables);

  const Field given = field.require("g", "g = \"R - S\"");
  const Formula g = formulas.read(given, formulas.names);
  if (formulas.of(g).is_condition() && !formulas.of(g).constant())
    given.reject("is a condition, and not a number",
                 "Write a margin that is 0 or less at failure, such as R - S.");

  PdmpSpec spec;
  for (const auto& [name, entry] : variables) {
    const Law& law = inputs.variables[spec.variables.size()].law;
    spec.variables.push_back({name, {entry.place(), std::string(form_of(law).name)}});
  }
  spec.failures.push_back({"g", {g.place, g.text, (formulas.of(g) <= 0).id}});
  spec.limit_state = {std::move(inputs), g};
  formula::draw_inputs(formulas.graph(), formula::Draws::uniform, spec);
  formulas.finish(field, spec);
  return spec;
}

}  // namespace patina::detail
