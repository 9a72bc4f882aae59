#include "host/models/pdmp/stepping/programs.hpp"

#include <fmt/format.h>

#include <cmath>

namespace patina::detail::formula {
namespace {

constexpr std::size_t most_variables_shown = 20;
constexpr std::size_t longest_quote = 200;

std::string what_went_wrong(const PdmpSpec& spec, const Culprit& culprit, double value) {
  const Culprit::CulpritKind kind = culprit.kind;
  if (kind == Culprit::out_of_range)
    return spec.ranges[culprit.rule].problem +
           (std::isnan(value) ? "," : fmt::format(", at {:.7g},", value));
  if (kind == Culprit::piling_up)
    return fmt::format("forces jumps that accumulate, {} at one instant,", spec.most_jumps_at_once);
  if (kind == Culprit::bad_draw) return "draws from a law whose parameters are out of range";
  if (kind == Culprit::too_steep) return "changes too fast for any step to meet the tolerance";
  if (std::isnan(value)) return "is not a number (NaN)";
  if (kind == Culprit::bad_sd) return fmt::format("is not positive, {:.6g},", value);
  if (kind == Culprit::bad_chance) return fmt::format("is not a probability, {:.6g},", value);
  return std::isinf(value) ? "is infinite"
                           : fmt::format("is a negative {}, {:.6g},",
                                         kind == Culprit::bad_delay ? "delay" : "rate", value);
}

std::string_view remedy_for(const PdmpSpec& spec, const Culprit& culprit) {
  const Culprit::CulpritKind kind = culprit.kind;
  if (kind == Culprit::out_of_range) return spec.ranges[culprit.rule].remedy;
  if (kind == Culprit::bad_delay)
    return "Take a law that is never negative, such as the lognormal, or cut it: { law = ..., "
           "lower = 0 }.";
  if (kind == Culprit::piling_up) return "Have the jump make its own condition false.";
  if (kind == Culprit::bad_draw)
    return "Keep them within it with min() or max(); a probability lies from 0 to 1.";
  if (kind == Culprit::too_steep)
    return "If it grows without bound there, add a failure or a jump at that point or before it.";
  return "Keep it within its range, with max() or if(), or add a failure that comes first.";
}

}  // namespace

Expr value_of_state(Stepper& stepper, std::size_t state) {
  const Formula* const formula = stepper.spec.observed_as(state);
  return formula != nullptr ? stepper.of(*formula) : stepper.motion.variables[state];
}

void add_state_reports(Stepper& stepper, const Output& output) {
  if (output.states.empty()) return;
  Machine& machine = stepper.machine;
  const Expr passed = machine.new_field();
  const Expr next = lookup(machine.graph.store(output.times) + passed);
  machine.graph.store(std::array{HUGE_VAL});
  std::vector<Expr> values{passed * static_cast<double>(output.states.size())};
  Checks checks(machine.graph, stepper.culprits);
  for (const std::size_t state : output.states) {
    values.push_back(value_of_state(stepper, state));
    if (const Formula* const formula = stepper.spec.observed_as(state))
      checks.assigned(*formula, {});
  }

  const PhaseId report = machine.new_phase();
  machine[report].reports = {to_channel(checks.all_hold(), Channel::states, values)};
  machine[report].routes = {stepper.fault(machine.always(), checks),
                            {machine.always(), stepper.settle, Frame().set(passed, passed + 1)}};
  stepper.additions.at_start.set(passed, 0);
  stepper.additions.stops.push_back(next);
  stepper.additions.after_jumps.push_back({next <= stepper.motion.time, report});
}

Expr add_stay_flag(Stepper& stepper) {
  const Expr flag = stepper.machine.new_field();
  stepper.additions.at_start.set(flag, 1);
  stepper.additions.at_jump.set(flag, 1);
  return flag;
}

std::string describe_fault(const PdmpSpec& spec, std::span<const Culprit> culprits,
                           std::span<const double> values, const std::string& path) {
  const Culprit& culprit = culprits[static_cast<std::size_t>(values[end_culprit])];
  const std::size_t stated = spec.stated_variables();
  std::string state = fmt::format("t = {:.7g}", values[end_age]);
  for (std::size_t i = 0; i < stated && i < most_variables_shown; ++i)
    state += fmt::format(", {} = {:.7g}", spec.variables[i].name, values[end_first_variable + i]);
  if (stated > most_variables_shown) state += ", ...";
  return fmt::format("{}: \"{:.{}}\" {} on {}, where {}. {}", culprit.formula.place,
                     culprit.formula.text, longest_quote,
                     what_went_wrong(spec, culprit, values[end_wrong_value]), path, state,
                     remedy_for(spec, culprit));
}

}  // namespace patina::detail::formula
