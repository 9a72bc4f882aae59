#include "host/decisions/actions/managed_process.hpp"

#include <algorithm>
#include <set>

#include "host/models/pdmp/accuracy/traits.hpp"

namespace patina::detail {

using formula::Expr;

ManagedProcess::ManagedProcess(const ActedModel& model, double discount_rate)
    : graph(std::make_shared<formula::Graph>(*model.spec.graph)),
      spec(model.spec),
      own_variables(spec.variables.size()),
      order(add_variable()),
      renewal(add_variable()),
      renewals(add_variable()),
      born(add_variable()),
      paid(add_variable()) {
  spec.graph = graph;
  spec.max_jumps = 1'000'000, spec.max_steps = 5'000'000;
  const auto plain = [](Expr value) { return Formula{"maintenance", "", value.id}; };
  const Expr zero = graph->constant(0),
             discount = exp(-discount_rate * (variable(born) + graph->input(time_input)));

  std::vector<PdmpSpec::Jump> jumps{{.name = "new", .when = plain(equal(variable(renewal), 2))}};
  for (std::size_t i = 0; i < own_variables; ++i) {
    const PdmpSpec::Variable& own = spec.variables[i];
    jumps[0].assignments.emplace_back(i, own.initial);
    if (own.role == PdmpSpec::Variable::stated) jumps[0].values.push_back(own.initial);
  }
  jumps[0].assignments.insert(jumps[0].assignments.end(),
                              {{renewal, plain(zero)}, {renewals, plain(variable(renewals) + 1)}});

  first_count = spec.variables.size();
  while (spec.variables.size() <= first_count + model.actions.size()) add_variable();
  spec.ranges.push_back({"is a negative cost", "Keep it at 0 or more, with max()."});
  const auto add_jump = [&](const Action& action, std::size_t number, const Formula& when) {
    PdmpSpec::Jump& jump = jumps.emplace_back(action.effect.value_or(PdmpSpec::Jump{}));
    jump.when = when;
    Formula& cost = jump.values.emplace_back(action.cost);
    cost.ranges.push_back({spec.ranges.size() - 1, (0 <= of(cost)).id, cost.node});
    jump.assignments.insert(jump.assignments.end(),
                            {{order, plain(zero)},
                             {renewal, plain(zero + (action.effect ? 0 : 1))},
                             {paid, plain(variable(paid) + of(cost) * discount)},
                             {first_count + number, plain(variable(first_count + number) + 1)}});
  };
  if (model.on_failure) {
    Expr fails = zero;
    for (const PdmpSpec::Failure& failure : spec.failures)
      fails = fails || Expr{graph.get(), failure.surely};
    add_jump(*model.on_failure, model.actions.size(),
             {model.on_failure->cost.place, "a failure that maintenance.on_failure does not mend",
              fails.id});
  }
  for (const PdmpSpec::Failure& failure : std::exchange(spec.failures, {})) {
    if (!failure.when.ranges.empty()) spec.kept_in_range.push_back(failure.when);
  }
  first_action = jumps.size();
  for (std::size_t i = 0; i < model.actions.size(); ++i)
    add_jump(model.actions[i], i,
             {model.actions[i].cost.place, model.actions[i].name,
              equal(variable(order), static_cast<double>(i + 1)).id});
  first_own_jump = jumps.size();
  spec.jumps.insert(spec.jumps.begin(), jumps.begin(), jumps.end());
}

std::size_t ManagedProcess::add_variable(std::optional<Expr> derivative) {
  PdmpSpec::Variable& added = spec.variables.emplace_back(
      PdmpSpec::Variable{"", {"", "", graph->constant(0).id}, {}, {}, PdmpSpec::Variable::memory});
  if (derivative) added.derivative = {"maintenance", "a rate, or the running cost", derivative->id};
  return spec.variables.size() - 1;
}

void ManagedProcess::add_renewals(formula::Stepper& stepper) const {
  formula::Frame restart;
  restart.set(field_of(stepper, born), field_of(stepper, born) + stepper.motion.time)
      .set(stepper.motion.time, 0)
      .set(field_of(stepper, renewal), 2);
  for (const Expr passed : stepper.dates_passed) restart.set(passed, 0);
  stepper.additions.at_once.push_back(
      {equal(field_of(stepper, renewal), 1), stepper.settle, restart});
}

Relevance::Relevance(const ActedModel& model) {
  const PdmpSpec& spec = model.spec;
  formula::Graph graph = *spec.graph;
  std::vector<const PdmpSpec::Jump*> effects;
  std::set<std::uint32_t> inputs;
  std::vector<std::uint32_t> waiting, in_order;
  const auto need = [&](const std::optional<Formula>& formula) {
    if (!formula) return;
    for (const Expr part : ancestry(std::array{Expr{&graph, formula->node}})) {
      if (part.op() != Op::input || !inputs.insert(field_number(part)).second) continue;
      waiting.push_back(field_number(part)), in_order.push_back(field_number(part));
    }
  };
  for (const PdmpSpec::Failure& failure : spec.failures) need(failure.when);
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    need(jump.rate), need(jump.when), need(jump.due), effects.push_back(&jump);
    age = age || !jump.calendar.dates.empty() || jump.due;
  }
  need(model.running_cost);
  std::vector<Action> actions = model.actions;
  if (model.on_failure) actions.push_back(*model.on_failure);
  for (const Action& action : actions) {
    need(action.cost);
    if (action.effect) effects.push_back(&*action.effect);
  }
  while (!waiting.empty()) {
    const std::uint32_t input = waiting.back();
    waiting.pop_back();
    if (input < first_variable_input) continue;
    const std::size_t place = input - first_variable_input;
    need(spec.variables[place].derivative), need(spec.variables[place].flow);
    for (const PdmpSpec::Jump* const effect : effects) {
      for (const auto& [set, value] : effect->assignments) {
        if (set == place) need(value);
      }
    }
  }
  age = age || inputs.contains(time_input);
  is_static = !age && !inputs.contains(stay_input) && !model.horizon;
  const formula::Dependence flows(formula::flowing_inputs(spec, graph));
  if (spec.damage && flows({&graph, spec.damage->node})) progress = spec.damage;
  for (const std::uint32_t input : in_order) {
    if (input < first_variable_input) continue;
    const PdmpSpec::Variable& own = spec.variables[input - first_variable_input];
    if (own.is_seen()) variables.push_back(input - first_variable_input);
    if (!own.derivative && !own.flow) continue;
    is_static = false;
    if (!progress) progress = {own.initial.place, own.name, graph.input(input).id};
  }
  if (is_static) progress.reset();
  progress_is_age = age && !progress;
  if (progress_is_age) progress = {"", "the age", graph.input(time_input).id};
  std::ranges::sort(variables);
}

}  // namespace patina::detail
