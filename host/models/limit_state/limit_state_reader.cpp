// Reads kind = "limit-state", as a model that fails when g <= 0.
#include "host/formula/algebra.hpp"
#include "host/models/limit_state/inputs_reader.hpp"
#include "host/models/limit_state/limit_state_model.hpp"
#include "host/models/pdmp/formula_reader.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

std::shared_ptr<const StudyModel> read_limit_state(const Field& field, const Field& /*file*/,
                                                   StudyData& study) {
  const std::optional<double> span = last_time_of(study.output);
  FormulaReader formulas({"t"});
  const auto process_table = field.find("processes");
  NamedFields variables, processes;
  if (!process_table || field.find("variables")) {
    variables = formulas.add_variables(
        field.require("variables", R"(variables.R = { law = "normal", mean = 5, sd = 0.3 })"));
  }
  if (process_table) processes = formulas.add_variables(*process_table);
  if (const auto parameters = field.find("parameters"))
    formulas.define(*parameters, formulas.names);
  RandomInputs inputs = read_inputs(field, variables, processes, span);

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
  for (const auto& [name, entry] : processes)
    spec.variables.push_back({name, {entry.place(), "a process"}});
  spec.uses_time = !processes.empty();
  double shortest = HUGE_VAL;
  for (const Process& process : inputs.processes)
    shortest = std::min(shortest, expanded_span(span.value_or(0), process.covariance));
  spec.failures.push_back({"g", {g.place, g.text, (formulas.of(g) <= 0).id}});
  const LimitStateSpec parts{std::move(inputs), g, shortest};
  draw_inputs(formulas.graph(), formula::Draws::uniform, parts, spec);
  formulas.finish(field, spec, false);

  // It need never fail, so it is followed only as far as it is asked about.
  if (!spec.uses_time && study.output.times.empty()) study.output.times = {0};
  study.output.horizon = last_time_of(study.output);
  return std::make_shared<LimitStateModel>(parts, spec);
}

}  // namespace

ModelKind limit_state_kind() {
  return {"limit-state",
          {"g", "variables", "parameters", "correlation", "processes"},
          read_limit_state};
}

}  // namespace patina::detail
