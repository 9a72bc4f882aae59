// Reads kind = "limit-state", as a model that fails when g <= 0.
#include <algorithm>

#include "host/formula/algebra.hpp"
#include "host/models/language/formula_reader.hpp"
#include "host/models/limit_state/inputs_reader.hpp"
#include "host/models/limit_state/limit_state_model.hpp"
#include "host/models/shared/law_reader.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

/// A variable whose law rests on other variables, or on the time, is a formula of a standard normal
/// input that takes its place (Rosenblatt's transformation).
class VariableLaws {
 public:
  VariableLaws(FormulaReader& formulas, const Field& table)
      : entries(formulas.add_variables(table, formulas.names)),
        laws(entries.size()),
        formulas_(formulas) {
    for (const auto& [name, field] : entries) formulas.names.names.erase(name);
    values_.emplace(table, formulas.names,
                    [this](const Field& field, int) { return value_of(field); });
  }

  void read_all(const Field& model) {
    if (values_) values_->read_all();
    const auto correlation = model.find("correlation");
    if (!correlation) return;
    for (const std::size_t i : correlated_variables(*correlation, entries)) {
      // Nataf's model does not depend on the mean or the sd of a normal law.
      const auto open = open_laws.find(i);
      const bool is_known = open == open_laws.end() ||
                            (open->second.kind == LawKind::normal && !open->second.is_truncated());
      if (is_known && formulas_.spec.variables[i].name == entries[i].first) continue;
      correlation->reject("names " + entries[i].first + ", whose law rests on other values",
                          "Leave it out: { variables = [...], matrix = [...] }.");
    }
  }

  const NamedFields entries;
  std::vector<Law> laws;
  std::map<std::size_t, formula::FormulaLaw> open_laws;

 private:
  formula::FormulaLaw constant_law(const Field& field) {
    if (formulas_.spec.open_values.empty() || !field.is_text())
      return {read_law(field), formulas_.graph()};
    return {LawKind::constant, std::array{formulas_.value_of(field, formulas_.names)}};
  }

  formula::Expr value_of(const Field& field) {
    const auto is_it = [&](const auto& entry) {
      return entry.second.identity() == field.identity();
    };
    const auto i = static_cast<std::size_t>(std::ranges::find_if(entries, is_it) - entries.begin());
    const formula::FormulaLaw law = field.is_table()
                                        ? read_law(field, formulas_.names, formulas_.graph())
                                        : constant_law(field);
    laws[i] = law.fixed().value_or(Law{LawKind::normal, {0, 1}});
    if (law.fixed()) return formulas_.variable(i);
    if (!is_invertible(law))
      field.reject("in a limit state, its shape must be a constant",
                   "Write the model as kind = \"pdmp\".");
    const auto is_fixed = [](formula::Expr key) { return key.node().is_fixed; };
    if (std::ranges::all_of(law.parameters, is_fixed) && is_fixed(law.lower) &&
        is_fixed(law.upper)) {
      if (law.kind == LawKind::constant) laws[i] = {LawKind::constant, {0}};
      open_laws.emplace(i, law);
      return formulas_.variable(i);
    }
    formulas_.spec.variables[i].name = "z(" + entries[i].first + ')';
    return value_at_normal(law, formulas_.variable(i));
  }

  FormulaReader& formulas_;
  std::optional<Definitions> values_;
};

LimitStateSpec read_formula_inputs(const Field& model, FormulaReader& formulas,
                                   std::optional<double> span) {
  const auto process_table = model.find("processes");
  std::optional<VariableLaws> variables;
  if (!process_table || model.find("variables")) {
    variables.emplace(
        formulas,
        model.require("variables", R"(variables.R = { law = "normal", mean = 5, sd = 0.3 })"));
  }
  const NamedFields processes =
      process_table ? formulas.add_variables(*process_table, formulas.names) : NamedFields();
  if (const auto parameters = model.find("parameters"))
    formulas.define(*parameters, formulas.names).read_all();
  if (variables) variables->read_all(model);
  NamedFields entries = variables ? variables->entries : NamedFields();
  RandomInputs inputs = read_inputs(model, entries, processes, span,
                                    variables ? variables->laws : std::vector<Law>());

  entries.insert(entries.end(), processes.begin(), processes.end());
  for (std::size_t i = 0; i < entries.size(); ++i) {
    PdmpSpec::Variable& variable = formulas.spec.variables[i];
    const bool is_process = i >= inputs.variables.size();
    if (!is_process) inputs.variables[i].name = variable.name;
    variable.initial = {
        entries[i].second.place(),
        is_process ? "a process" : std::string(form_of(inputs.variables[i].law).name)};
  }
  LimitStateSpec parts{std::move(inputs), {}};
  if (variables) parts.open_laws = variables->open_laws;
  return parts;
}

std::shared_ptr<const StudyModel> read_limit_state(const Field& field, const Field& file,
                                                   StudyData& study) {
  const std::optional<double> span = last_time_of(study.output);
  FormulaReader formulas(field, {"t"});
  LimitStateSpec parts = read_formula_inputs(field, formulas, span);
  const RandomInputs& inputs = parts.inputs;

  const Field given = field.require("g", "g = \"R - S\"");
  const formula::Expr g = formulas.value_of(given, formulas.names);
  if (g.is_condition() && !g.constant())
    given.reject("is a condition, and not a number",
                 "Write a margin that is 0 or less at failure, such as R - S.");
  formulas.add_failure("g", g <= 0, given);

  PdmpSpec& spec = formulas.spec;
  spec.uses_time = !inputs.processes.empty() || formulas.reads_time;
  double shortest = HUGE_VAL;
  for (const Process& process : inputs.processes)
    shortest = std::min(shortest, expanded_span(span.value_or(0), process.covariance));
  parts.g = formulas.formula_of(g, given);
  parts.span = shortest;
  draw_inputs(formulas.graph(), formula::Draws::uniform, parts, spec);
  formulas.read_observed(file);
  formulas.finish(false);

  // It need never fail, so it is followed only as far as it is asked about.
  if (!spec.uses_time && study.output.times.empty()) study.output.times = {0};
  study.output.horizon = last_time_of(study.output);
  return std::make_shared<LimitStateModel>(parts, spec);
}

}  // namespace

ModelKind limit_state_kind() {
  return {"limit-state",
          {"g", "variables", "parameters", "correlation", "processes", "tables", "functions",
           "extrapolate"},
          read_limit_state};
}

}  // namespace patina::detail
