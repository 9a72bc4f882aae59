#include "host/models/pdmp/stepping/programs.hpp"

#include <fmt/format.h>

#include <cmath>

namespace patina::detail::formula {
namespace {

constexpr std::size_t most_variables_shown = 20;
constexpr std::size_t longest_quote = 200;

std::string what_went_wrong(Culprit::CulpritKind kind, double value) {
  if (kind == Culprit::piling_up)
    return fmt::format("forces jumps that accumulate, {} at one instant,",
                       max_jumps_at_one_instant);
  if (kind == Culprit::bad_draw) return "draws from a law whose parameters are out of range";
  if (kind == Culprit::too_steep) return "changes too fast for any step to meet the tolerance";
  if (std::isnan(value)) return "is not a number (NaN)";
  return std::isinf(value) ? "is infinite" : fmt::format("is a negative rate, {:.6g},", value);
}

std::string_view remedy_for(Culprit::CulpritKind kind) {
  if (kind == Culprit::piling_up) return "Have the jump make its own condition false.";
  if (kind == Culprit::bad_draw)
    return "Keep them within it with min() or max(); a probability lies from 0 to 1.";
  if (kind == Culprit::too_steep)
    return "If it grows without bound there, add a failure or a jump at that point or before it.";
  return "Keep it within its range, with max() or if(), or add a failure that comes first.";
}

}  // namespace

void add_state_reports(Stepper& stepper, const Output& output) {
  if (output.states.empty()) return;
  Machine& machine = stepper.machine;
  const Expr passed = machine.new_field();
  const Expr next = lookup(machine.graph.store(output.times) + passed);
  machine.graph.store(std::array{HUGE_VAL});
  std::vector<Expr> values{passed * static_cast<double>(output.states.size())};
  for (const std::size_t variable : output.states)
    values.push_back(stepper.motion.variables[variable]);

  const PhaseId report = machine.new_phase();
  machine[report].reports = {to_channel(machine.always(), Channel::states, values)};
  machine[report].routes = {{machine.always(), stepper.settle, Frame().set(passed, passed + 1)}};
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
  const auto& [kind, formula] = culprits[static_cast<std::size_t>(values[end_culprit])];
  std::string state = fmt::format("t = {:.7g}", values[end_age]);
  for (std::size_t i = 0; i < spec.variables.size() && i < most_variables_shown; ++i)
    state += fmt::format(", {} = {:.7g}", spec.variables[i].name, values[end_first_variable + i]);
  if (spec.variables.size() > most_variables_shown) state += ", ...";
  return fmt::format("{}: \"{:.{}}\" {} on {}, where {}. {}", formula.place, formula.text,
                     longest_quote, what_went_wrong(kind, values[end_wrong_value]), path, state,
                     remedy_for(kind));
}

}  // namespace patina::detail::formula
