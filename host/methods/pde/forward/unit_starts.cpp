#include <algorithm>
#include <set>

#include "host/methods/pde/forward/plain_process.hpp"

namespace patina::detail::pde {
namespace {

constexpr std::size_t most_units_started_at_once = 4;

/// Whether the units draw their initial values, and share those draws with nothing else.
bool draw_alone(const PlainProcess& process, std::size_t component) {
  std::map<std::size_t, std::vector<Expr>> values;  // by unit, and last the rest
  for (const auto& [place, value] : process.start.assignments) {
    const auto& owner = process.variables[place].owner;
    values[owner && owner->component == component ? owner->unit : SIZE_MAX].push_back(value);
  }
  std::set<NodeId> drawn;
  bool is_shared = false, any_draws = false;
  for (const auto& entry : values) {
    std::vector<bool> seen;
    for (const Expr value : entry.second) {
      process.walk(value, seen, [&](Expr node) {
        if (node.op() != Op::draw) return;
        is_shared = is_shared || !drawn.insert(node.id).second;
        any_draws = any_draws || entry.first != SIZE_MAX;
      });
    }
  }
  return any_draws && !is_shared;
}

void start_in_turn(PlainProcess& process, std::size_t component) {
  const Expr zero = process.graph->constant(0);
  const auto add_variable = [&](double initial, std::optional<UnitPlace> owner) {
    process.start.assignments[process.variables.size()] = process.graph->constant(initial);
    process.variables.push_back({"", zero, owner});
    return process.variables.size() - 1;
  };
  const std::size_t count = process.components[component].count;
  std::vector<PlainJump> starts(count,
                                {"the state of " + process.components[component].name, zero});
  for (auto& [place, value] : process.start.assignments) {
    const auto& owner = process.variables[place].owner;
    if (owner && owner->component == component)
      starts[owner->unit].assignments[place] = std::exchange(value, zero);
  }
  const std::size_t waiting = add_variable(static_cast<double>(count), {});
  for (std::size_t unit = 0; unit < count; ++unit) {
    PlainJump& start = starts[unit];
    start.owner = {component, unit};
    const std::size_t waits = add_variable(1, start.owner);
    start.trigger = 0 < process.variable(waits);
    start.assignments.insert({{waits, zero}, {waiting, process.variable(waiting) - 1}});
  }
  process.jumps.insert(process.jumps.begin(), starts.begin(), starts.end());
  const Expr has_begun = process.variable(waiting) <= 0;
  for (Expr& failure : process.failures) failure = has_begun && failure;
  for (Lapse& lapse : process.lapses) lapse.happens = has_begun && lapse.happens;
}

}  // namespace

void start_units_in_turn(PlainProcess& process) {
  for (std::size_t i = 0; i < process.components.size(); ++i) {
    const StatedComponent& component = process.components[i];
    const bool are_alike = !component.is_told_apart && !component.starts_unlike;
    if (are_alike && component.count > most_units_started_at_once && process.start.lapses.empty() &&
        draw_alone(process, i))
      start_in_turn(process, i);
  }
}

}  // namespace patina::detail::pde
