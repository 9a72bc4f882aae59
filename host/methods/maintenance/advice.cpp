#include "host/methods/maintenance/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "host/base/digits.hpp"
#include "host/base/words.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// A state that lies further from its cell's sample than the sample is wide.
std::vector<std::string> doubts_about(const Observed& observed, const RuleData& rule,
                                      std::size_t cell) {
  std::vector<std::string> warnings;
  const std::size_t dimension = observed.state.size();
  for (std::size_t axis = 0; axis + 1 < dimension; ++axis) {  // the age is the last
    const float lowest = rule.lowest[cell * dimension + axis];
    const float highest = rule.highest[cell * dimension + axis];
    const float value = observed.state[axis];
    const float reach = axis == 0 ? 0 : highest - lowest + 0.01F * std::abs(value);
    if (observed.axis_names[axis].empty()) continue;  // it follows from the others
    if (value >= lowest - reach && value <= highest + reach) continue;
    warnings.push_back(fmt::format(
        "the model's lives hardly ever jump to such a state, so the answer may be poor. Check its "
        "{}{}.",
        observed.axis_names[axis],
        axis == 0 ? "" : fmt::format(": the nearest have {:.3g} to {:.3g}", lowest, highest)));
  }
  return warnings;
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

}  // namespace

Advice advice_for(const Observed& observed, const RuleData& rule, const Degradation& model,
                  std::optional<double> horizon) {
  const std::vector<float>& state = observed.state;
  const std::int64_t left = rule.terms.max_jumps ? *rule.terms.max_jumps - observed.jumps : 1;
  if (left <= 0) return {0, state[1]};

  const std::size_t cell = rule.tree.cell_of(state);
  const auto [level, wait] = rule.answers[rule.table_for(static_cast<std::uint32_t>(left)) + cell];
  const double delay = std::min({model.delay_to(state, level), double{wait},
                                 std::max(horizon.value_or(HUGE_VAL) - state.back(), 0.0)});
  Advice advice{.warnings = doubts_about(observed, rule, cell)};
  if (std::isinf(delay)) return advice;
  advice.delay = delay;
  advice.damage = model.damage_after(state, delay);
  return advice;
}

Observed read_observed_state(const ObservedState& state, const StudyData& study,
                             const Maintenance& terms) {
  StateAxes axes = maintained_model(study).state_axes();
  axes.numbers.push_back({axes.age.name, axes.age.is_required || study.output.horizon});
  std::vector<std::string_view> keys;
  if (!axes.mode_name.empty()) keys.emplace_back(axes.mode_name);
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
  if (axes.complete) axes.complete(observed.state);
  const double jumps = read_number(state, {"jumps", false});
  if (jumps != std::floor(jumps)) reject_state("jumps", "is not a whole number. Check it.");
  observed.jumps =
      static_cast<std::int64_t>(std::min(jumps, static_cast<double>(terms.max_jumps.value_or(0))));
  return observed;
}

}  // namespace patina::detail
