// A model from formulas under a maintenance rule. It mirrors `Maintained`, for the built-in models.
#include <algorithm>

#include "host/models/pdmp/stepping/programs.hpp"
#include "kernels/models/maintained.hpp"

namespace patina::detail::formula {
namespace {

double code_of(Ending ending) { return static_cast<std::uint32_t>(ending); }

/// Stores a column of the table, and reads it at `row`.
template <class Range, class Projection>
Expr column_at(Machine& machine, const Range& rows, Projection value, Expr row) {
  std::vector<double> column;
  column.reserve(rows.size());
  for (const auto& entry : rows) column.push_back(static_cast<double>(std::invoke(value, entry)));
  return lookup(machine.graph.store(column) + row);
}

/// From -1 to 1. Knots are rounded as the levels are, so that a rule can stop exactly on one.
Expr payoff_of(Machine& machine, const Maintenance& terms, Expr damage, Expr time) {
  std::vector<double> damages, rewards;
  for (const auto& [at, reward] : terms.reward) {
    damages.push_back(static_cast<float>(at));
    rewards.push_back(reward / terms.reward_scale());
  }
  const Expr reward = machine.graph.on_line(line_through(damages, rewards), damage);
  return max(min(reward, 1), -1) * exp(-terms.discount_rate * time);
}

/// One level of the tree. Its axes are the mode, the damage, the variables and the age.
Expr next_node(Stepper& stepper, const CellTree& tree, Expr damage, Expr node) {
  using Split = CellTree::Split;
  const auto part = [&](auto member) {
    return column_at(stepper.machine, tree.splits, member, node);
  };
  std::vector<Expr> axes{damage};
  axes.insert(axes.end(), stepper.seen.begin(), stepper.seen.end());
  const Expr axis = part(&Split::axis);
  Expr value = stepper.motion.time;
  for (std::size_t i = 0; i < axes.size(); ++i)
    value = select(equal(axis, static_cast<double>(i + 1)), axes[i], value);
  const Expr threshold = part(&Split::threshold), below = part(&Split::below);
  return select(value < threshold, below, part(&Split::above));
}

}  // namespace

void add_rule(Stepper& stepper, const RuleData& rule, double last_date) {
  Machine& machine = stepper.machine;
  Additions& additions = stepper.additions;
  const Expr time = stepper.motion.time,
             damage = stepper.of(stepper.spec.damage.value_or(Formula{}));
  const Expr level = machine.new_field(), date = machine.new_field(),
             is_exact = machine.new_field();
  const Expr left = machine.new_field(), node = machine.new_field(),
             is_new = add_stay_flag(stepper);
  const PhaseId descend = machine.new_phase(), answer = machine.new_phase(),
                earn = machine.new_phase();

  const double limit = rule.terms.max_jumps ? static_cast<double>(*rule.terms.max_jumps) : HUGE_VAL;
  additions.at_start.set(left, limit + 1);
  for (Frame* const frame : {&additions.at_start, &additions.at_jump})
    frame->set(level, HUGE_VAL).set(date, HUGE_VAL).set(is_exact, 0);
  additions.failure_cause = code_of(Ending::by_failure);
  additions.guards.push_back(level <= damage);
  additions.stops.push_back(min(date, last_date));

  // From here on the field of the node holds the ending.
  const auto ending_by = [&](Ending ending) { return Frame().set(node, code_of(ending)); };
  additions.before_jumps.push_back(
      {level <= damage || date <= time, earn, ending_by(Ending::by_rule)});
  additions.after_jumps.insert(
      additions.after_jumps.end(),
      {{is_new && left <= 1, earn, ending_by(Ending::at_jump_limit)},
       {is_new, rule.tree.root() < 0 ? answer : descend,
        Frame().set(is_new, 0).set(left, left - 1).set(node, rule.tree.root())},
       {last_date <= time, earn, ending_by(Ending::at_last_date)}});

  const Expr next = next_node(stepper, rule.tree, damage, node);
  machine[descend].routes = {{next < 0, answer, Frame().set(node, next)},
                             {machine.always(), descend, Frame().set(node, next)}};

  std::vector<std::uint32_t> lefts(rule.jumps_left.back());
  std::ranges::generate(lefts, [count = 0U]() mutable { return ++count; });
  const Expr table = column_at(
      machine, lefts, [&](std::uint32_t count) { return rule.table_for(count); },
      min(left, static_cast<double>(lefts.size())) - 1);
  const Expr its_level = column_at(machine, rule.answers, &CellAnswer::level, table - 1 - node);
  const Expr its_delay = column_at(machine, rule.answers, &CellAnswer::delay, table - 1 - node);
  machine[answer].routes = {{machine.always(), stepper.settle,
                             Frame()
                                 .set(level, its_level)
                                 .set(date, time + its_delay)
                                 .set(is_exact, damage < its_level)}};

  // A level that the flow has come to is the damage, free of rounding, unless the damage has steps.
  const Expr is_at_level = is_exact && level <= damage && damage - level <= 1e-5 * abs(level);
  machine[earn].routes = {
      stepper.ending(machine.always(), time, node,
                     payoff_of(machine, rule.terms, select(is_at_level, level, damage), time))};
}

}  // namespace patina::detail::formula
