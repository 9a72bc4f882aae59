#include "host/methods/maintenance/observed_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <variant>

#include "host/base/parse_all.hpp"
#include "host/base/suggestion.hpp"
#include "host/formula/frame.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

StateAxes axes_of(const CorrosionSpec& model) {
  const bool has_clock = model.clock != Clock::per_stay;
  StateAxes axes{"environment",
                 {},
                 {{"loss", true, 0, model.threshold},
                  {"rate", true},
                  {"coating_left", false},
                  {.name = "clock", .is_required = has_clock, .is_used = has_clock}}};
  for (const Environment& environment : model.environments) axes.modes.push_back(environment.name);
  return axes;
}

StateAxes axes_of(const CrackSpec& model) {
  StateAxes axes{"mode", {}, {{"length", true, model.initial_length, model.critical_length}}};
  for (const CrackMode& mode : model.modes) axes.modes.push_back(mode.name);
  return axes;
}

/// It has one mode, and its damage follows from its variables. Neither has a name.
StateAxes axes_of(const PdmpSpec& model) {
  StateAxes axes{"", {""}, {{.name = "", .is_required = false, .is_used = false}}};
  for (const PdmpSpec::Variable& variable : model.variables)
    axes.numbers.push_back({variable.name, true, -HUGE_VAL});
  return axes;
}

[[noreturn]] void reject_state(std::string_view key, std::string_view problem) {
  throw InputError(fmt::format("the state's {}: {}", key, problem));
}

double read_number(const ObservedState& state, const StateAxes::Number& axis) {
  const auto given = state.find(axis.name);
  if (given == state.end()) {
    if (axis.is_required) reject_state(axis.name, fmt::format("is missing. Add {}=...", axis.name));
    return 0;
  }
  const std::string& text = given->second;
  const double value = parse_all<double>(text).value_or(NAN);
  if (!(std::abs(value) <= 1e30)) {
    reject_state(axis.name,
                 fmt::format("\"{}\" is not a number. Write one like 0.12, with no unit.", text));
  }
  if (value < axis.least)
    reject_state(axis.name, fmt::format("{} is below {}. Check it.", text, axis.least));
  if (value >= axis.below) {
    reject_state(axis.name, fmt::format("{} is not below {}, so the structure has already failed.",
                                        text, axis.below));
  }
  return value;
}

std::size_t read_mode(const ObservedState& state, const StateAxes& axes) {
  const auto given = state.find(axes.mode_name);
  if (given == state.end()) {
    if (axes.modes.size() == 1) return 0;
    reject_state(axes.mode_name, fmt::format("is missing. Add it, such as {}={}", axes.mode_name,
                                             axes.modes.front()));
  }
  const std::string& name = given->second;
  const auto count = std::ranges::count(axes.modes, name);
  if (count == 0) {
    const std::vector<std::string_view> names(axes.modes.begin(), axes.modes.end());
    reject_state(axes.mode_name,
                 fmt::format("\"{}\" is not known. {}", name, suggestion(name, names)));
  }
  if (count > 1) {
    reject_state(axes.mode_name,
                 fmt::format("{} of them are called \"{}\". Give each its own name in the study; "
                             "the rule stays valid.",
                             count, name));
  }
  return static_cast<std::size_t>(std::ranges::find(axes.modes, name) - axes.modes.begin());
}

/// Fills in the damage, and refuses a state that has failed.
void complete_state(const PdmpSpec& model, std::vector<float>& state) {
  formula::Graph graph = *model.graph;
  formula::Frame frame =
      formula::Frame().set(graph.input(time_input), state.back()).set(graph.input(stay_input), 0);
  for (std::uint32_t input = first_variable_input; input + 1 < state.size(); ++input)
    frame.set(graph.input(input), state[input]);
  const auto value_of = [&](const Formula& given) {
    return frame({&graph, given.node}).constant().value_or(NAN);
  };
  for (const auto& [name, when] : model.failures) {
    if (value_of(when) == 1)
      reject_state("variables", fmt::format("the structure has already failed, by {}.", name));
  }
  state[1] = static_cast<float>(value_of(model.damage.value_or(Formula{})));
  if (!std::isfinite(state[1]))
    reject_state("variables", "they give the damage no value. Check them.");
}

}  // namespace

StateAxes state_axes(const ModelSpec& model) {
  return std::visit(
      []<class Kind>(const Kind& kind) -> StateAxes {
        if constexpr (std::is_same_v<Kind, BlackBoxSpec>) {
          throw InputError("a limit state has no rule of maintenance");
        } else {
          return axes_of(kind);
        }
      },
      model);
}

Observed read_observed_state(const ObservedState& state, const StudyData& study,
                             const Maintenance& terms) {
  StateAxes axes = state_axes(study.model);
  const auto* const formulas = std::get_if<PdmpSpec>(&study.model);
  axes.numbers.push_back({formulas != nullptr ? "t" : "age",
                          study.output.horizon || (formulas != nullptr && formulas->uses_time)});
  std::vector<std::string_view> keys;
  if (formulas == nullptr) keys.emplace_back(axes.mode_name);
  for (const StateAxes::Number& axis : axes.numbers) {
    if (axis.is_used) keys.emplace_back(axis.name);
  }
  keys.emplace_back("jumps");
  for (const auto& [key, value] : state) {
    if (std::ranges::find(keys, key) == keys.end())
      reject_state(key, "unknown key. " + suggestion(key, keys));
  }

  Observed observed{{static_cast<float>(read_mode(state, axes))}, {axes.mode_name}};
  for (const StateAxes::Number& axis : axes.numbers) {
    observed.state.push_back(static_cast<float>(read_number(state, axis)));
    observed.axis_names.push_back(axis.name);
  }
  if (formulas != nullptr) complete_state(*formulas, observed.state);
  const double jumps = read_number(state, {"jumps", false});
  if (jumps != std::floor(jumps)) reject_state("jumps", "is not a whole number. Check it.");
  observed.jumps =
      static_cast<std::int64_t>(std::min(jumps, static_cast<double>(terms.max_jumps.value_or(0))));
  return observed;
}

}  // namespace patina::detail
