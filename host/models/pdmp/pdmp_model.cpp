#include "host/models/pdmp/pdmp_model.hpp"

#include <fmt/format.h>

#include "host/base/words.hpp"
#include "host/formula/frame.hpp"
#include "host/models/pdmp/formula_legs.hpp"
#include "host/models/pdmp/formula_paths.hpp"
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_variables_drawn = 4;

/// Fills in the damage, and refuses a state that has failed.
void complete_state(const PdmpSpec& model, std::vector<float>& state) {
  formula::Graph graph = *model.graph;
  formula::Frame frame =
      formula::Frame().set(graph.input(time_input), state.back()).set(graph.input(stay_input), 0);
  std::size_t axis = first_variable_input;
  for (std::uint32_t input = first_variable_input; const auto& variable : model.variables) {
    if (variable.is_seen()) frame.set(graph.input(input), state[axis++]);
    ++input;
  }
  const auto value_of = [&](const Formula& given) {
    return frame({&graph, given.node}).constant().value_or(NAN);
  };
  for (const auto& [name, when, surely] : model.failures) {
    if (value_of(when) == 1)
      throw InputError("the state's variables: the structure has already failed, by " + name + '.');
  }
  state[1] = static_cast<float>(value_of(model.damage.value_or(Formula{})));
  if (!std::isfinite(state[1]))
    throw InputError("the state's variables: they give the damage no value. Check them.");
}

}  // namespace

PdmpModel::PdmpModel(const PdmpSpec& spec)
    : FormulaModel(spec, fmt::format("a process of {}, with {} of jump",
                                     counted(spec.stated_variables(), "variable"),
                                     counted(static_cast<std::size_t>(std::ranges::count(
                                                 spec.jumps, false, &PdmpSpec::Jump::is_silent)),
                                             "kind"))) {
  facts.is_too_wide_for_grids = spec.variables.size() > max_variables;
}

/// What the study observes is drawn, and the variables that flow if there are any, as the others
/// are mostly modes.
TraceLabels PdmpModel::trace_labels() const {
  const auto flows = [](const auto& variable) { return variable.derivative || variable.flow; };
  const bool any_flows = std::ranges::any_of(spec_.variables, flows);
  const std::vector<std::size_t> states = traced_states();
  TraceLabels labels = FormulaModel::trace_labels();
  const std::size_t variables = states.size() - spec_.observed.size();
  for (std::size_t k = 0; k < states.size() && labels.drawn.size() < most_variables_drawn; ++k) {
    const std::size_t i = (variables + k) % states.size();
    if (i >= variables || flows(spec_.variables[states[i]]) == any_flows)
      labels.drawn.emplace_back(i, labels.values[i]);
  }
  return labels;
}

std::unique_ptr<sampling::FailureScores> PdmpModel::scores(const StudyData& study,
                                                           const SimulationOptions& options,
                                                           const Control& control) const {
  return sampling::scores_on_engine(formulas_with_margins(spec_), true, study, options, control);
}

std::unique_ptr<JumpChains> PdmpModel::jump_chains(const Output& output, double typical_length,
                                                   const Control& control) const {
  return formula_chains(spec_, output, typical_length, control);
}

GuidedLegs PdmpModel::guided(const Output& /*output*/, bool explains) const {
  return guided_formulas(spec_, explains);
}

/// Without jumps, a path is a function of its first draws, as a limit state is.
bool PdmpModel::prefers_guidance() const { return !spec_.jumps.empty(); }

std::vector<double> PdmpModel::dates_around(std::span<const double> times) const {
  return formula::dates_around(spec_, times);
}

UnderRule PdmpModel::under_rule(Precision precision) const {
  return [spec = spec_, precision](const RuleData& rule, double last_date) {
    return maintained_formulas(spec, rule, last_date, precision);
  };
}

/// It has one mode, and its damage follows from its variables. Neither has a name.
StateAxes PdmpModel::state_axes() const {
  StateAxes axes{"",
                 {""},
                 {{.name = "", .is_required = false, .is_used = false}},
                 {"t", spec_.uses_time},
                 std::bind_front(complete_state, spec_)};
  for (const PdmpSpec::Variable& variable : spec_.variables) {
    if (variable.is_seen()) axes.numbers.push_back({variable.name, true, -HUGE_VAL});
  }
  return axes;
}

double PdmpModel::format_1_tolerance() const {
  if (spec_.absolute_tolerance > 0) return spec_.absolute_tolerance;
  double size = 1e-4;
  for (const PdmpSpec::Variable& variable : spec_.variables) {
    const formula::Node& start = (*spec_.graph)[variable.initial.node];
    if (variable.derivative && start.op == Op::constant && start.value != 0)
      size = std::min(size, std::abs(start.value) / 100);
  }
  return spec_.tolerance * size;
}

}  // namespace patina::detail
