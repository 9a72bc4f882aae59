#include "host/decisions/actions/action_advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/toml/settings.hpp"
#include "host/base/words.hpp"
#include "host/decisions/actions/rule_picture.hpp"
#include "host/formula/tape.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"

namespace patina::detail {
namespace {

/// A flow that has not reached its level in so many steps is taken never to.
constexpr std::int64_t most_steps_to_a_level = 5000;

/// A built-in model's own words become those of its form as formulas.
void translate(const StudyData& study, ObservedState& state) {
  const StateAxes axes = maintained_model(study).state_axes();
  if (axes.mode_name.empty()) return;
  if (const auto given = state.find(axes.mode_name);
      given != state.end() && std::ranges::count(axes.modes, given->second) > 0)
    given->second =
        std::to_string(std::ranges::find(axes.modes, given->second) - axes.modes.begin());
  for (const auto& [own, formula] :
       {std::pair{"environment", "place"}, {"coating_left", "coating"}, {"length", "a"}}) {
    if (auto entry = state.extract(own)) state[formula] = entry.mapped();
  }
  if (axes.mode_name == "environment") state.try_emplace("coating", "0");
}

/// The graph's inputs, and then the calendar.
std::vector<double> read_inputs(const ActedModel& model, const Relevance& relevance,
                                const ObservedState& state) {
  const PdmpSpec& spec = model.spec;
  std::vector<std::string_view> names{"t", ""};
  for (const PdmpSpec::Variable& variable : spec.variables)
    names.emplace_back(variable.is_seen() ? std::string_view(variable.name) : "");
  names.emplace_back("time");
  std::vector<double> inputs(names.size());
  for (const auto& [key, text] : state) {
    const auto found = std::ranges::find(names, key);
    const std::optional<double> value = number_in(text);
    if (found == names.end() || key.empty()) {
      std::erase(names, "");
      throw InputError(fmt::format("the state's {}: unknown key. {}", key, suggestion(key, names)));
    }
    if (!value)
      throw InputError(
          fmt::format(R"(the state's {}: "{}" is not a number. Write one like 0.12, with no unit.)",
                      key, text));
    inputs.begin()[found - names.begin()] = *value;
  }
  const auto require = [&](bool is_needed, const std::string& key, std::string_view meaning) {
    if (is_needed && !state.contains(key))
      throw InputError(fmt::format("the state's {0}: is missing. Add {0}=...{1}", key, meaning));
  };
  for (const std::size_t place : relevance.variables) require(true, spec.variables[place].name, "");
  require(relevance.age, "t", ", the time since it was new");
  require(model.horizon.has_value(), "time", ", the time since the plan began");
  // With no calendar, the state is taken to be seen at an inspection.
  if (!state.contains("time")) inputs.back() = model.every.value_or(0);
  return inputs;
}

/// Infinite if the flow never gets there.
double delay_to_level(const ActedModel& model, const Formula& progress, double direction,
                      double level, const std::vector<double>& inputs) {
  PdmpSpec spec = model.spec;
  spec.max_steps = most_steps_to_a_level;
  formula::Stepper stepper(spec, Precision::float64);
  const formula::Expr is_reached = level <= direction * stepper.of(progress);
  stepper.additions = {.start = formula::Additions::resumed,
                       .jumps = false,
                       .failure_cause = 0,
                       .guards = {is_reached},
                       .at_once = {stepper.ending(is_reached, stepper.motion.time, 1)}};
  double delay = HUGE_VAL;
  HostProgram(stepper).run(
      {0, 1e30}, {0, 1},
      [&](Channel, std::size_t, std::span<const double> end) {
        delay = end[end_cause] == 1 ? end[end_time] - inputs[time_input] : delay;
      },
      [&](std::size_t, std::uint32_t field) {
        return field + 1 < inputs.size() ? inputs[field] : 0;
      });
  return delay;
}

}  // namespace

ActionAdvice advise_action(const StudyData& study, const Policy& policy, ObservedState state) {
  const ActedModel& model = *study.actions;
  const Relevance relevance(model);
  translate(study, state);
  const std::vector<double> inputs = read_inputs(model, relevance, state);
  formula::Graph graph = *model.spec.graph;
  const auto value_of = [&](const Formula& given) {
    return formula::Tape(std::array{formula::Expr{&graph, given.node}})(inputs)[0];
  };
  for (const PdmpSpec::Failure& failure : model.spec.failures) {
    if (value_of(failure.when) == 1)
      throw InputError("the state's variables: the structure has already failed, by " +
                       failure.name + '.');
  }
  const double calendar = inputs.back();
  ActionAdvice advice;
  std::vector<float> coordinates{0};
  for (std::size_t i = 0; const std::int32_t axis : policy.axes) {
    const double value = axis >= 0               ? inputs.begin()[first_variable_input + axis]
                         : axis == age_axis      ? inputs[time_input]
                         : axis == progress_axis ? value_of(relevance.progress.value_or(Formula{}))
                         : axis == calendar_axis
                             ? calendar
                             : wait_for_inspection(calendar, model.every.value_or(1));
    coordinates.push_back(static_cast<float>(value));
    const double lowest = policy.lowest[i], highest = policy.highest[i++],
                 reach = 0.1 * (highest - lowest);
    if ((axis >= 0 || axis == progress_axis) && reach > 0 &&
        (value < lowest - reach || value > highest + reach)) {
      advice.warnings.push_back(
          fmt::format("the model hardly ever jumps to such a state, so the answer may be poor. "
                      "Check its {}: it has {:.3g} to {:.3g}.",
                      axis_name(model, relevance, axis), lowest, highest));
    }
  }
  const CellOrder& order = policy.orders[policy.tree.cell_of(coordinates)];
  double delay =
      order.level < HUGE_VAL && relevance.progress
          ? delay_to_level(model, *relevance.progress, policy.direction, order.level, inputs)
          : order.delay;
  if (model.every && delay < HUGE_VAL) delay += wait_for_inspection(calendar + delay, *model.every);
  if (calendar + delay < model.horizon.value_or(HUGE_VAL))
    advice.action = model.actions.begin()[order.action].name, advice.delay = delay;
  return advice;
}

}  // namespace patina::detail
