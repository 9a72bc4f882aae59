#include "host/methods/pde/forward/plain_process.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/formula/frame.hpp"

namespace patina::detail::pde {
namespace {

bool adds_a_constant(Expr after, Expr before) {
  const auto is_step = [&](std::size_t place) {
    const Expr step = after.operand(place);
    return after.operand(1 - place).id == before.id && step.op() == Op::constant && !step.is(0);
  };
  return after.op() == Op::add && (is_step(0) || is_step(1));
}

class ProcessWriter {
 public:
  explicit ProcessWriter(const StatedProcess& stated)
      : stated_(stated), graph_(*stated.graph), plain_{stated.graph, {}, stated.components} {}

  PlainProcess write() {
    add_variables();
    add_closed_forms();
    for (std::size_t i = 0; formula::DrawnLaw drawn : stated_.laws) {
      const formula::Frame& frame = i++ < stated_.initial_laws ? at_start_ : now_;
      for (Expr* part : drawn.parts()) *part = frame(*part);
      plain_.laws.emplace(drawn.draw.id, drawn);
    }
    for (const PdmpSpec::Failure& failure : stated_.spec.failures) {
      plain_.failures.push_back(present(failure.when.node));
      plain_.failure_names.push_back(failure.name);
      add_ranges(failure.when, now_, plain_.lapses);
    }
    for (const Formula& formula : stated_.spec.kept_in_range)
      add_ranges(formula, now_, plain_.lapses);
    for (const auto& [name, value] : stated_.spec.observed)
      plain_.observed.push_back(present(value.node));
    for (const StatedJump& jump : stated_.jumps) add_jump(jump);
    plain_.jumps.insert(plain_.jumps.begin(), upkeep_.begin(), upkeep_.end());
    return std::move(plain_);
  }

 private:
  Expr number(double value) { return graph_.constant(value); }
  Expr present(NodeId node) { return now_({&graph_, node}); }

  std::size_t add_variable(std::string name, Expr initial, std::optional<UnitPlace> owner) {
    plain_.start.assignments[plain_.variables.size()] = initial;
    at_start_.set(plain_.variable(plain_.variables.size()), initial);
    plain_.variables.push_back({std::move(name), number(0), owner});
    return plain_.variables.size() - 1;
  }

  void add_variables() {
    plain_.start = {"model.state", number(1)};
    for (const char* clock : {"t", "s"})
      plain_.variables[add_variable(clock, number(0), {})].slope = number(1);
    for (const PdmpSpec::Variable& variable : stated_.spec.variables) {
      std::optional<UnitPlace> owner;
      for (std::size_t i = 0; i < stated_.components.size(); ++i) {
        if (variable.name.starts_with(stated_.components[i].name + '[')) owner = {i, variable.unit};
      }
      add_variable(variable.name, {&graph_, variable.initial.node}, owner);
      add_ranges(variable.initial, {}, plain_.start.lapses);
    }
  }

  /// A variable with a closed form keeps its value at the last jump, as does a copy of each
  /// variable with a derivative that such a form uses.
  void add_closed_forms() {
    const auto& stated = stated_.spec.variables;
    std::vector<Expr> forms;
    for (const PdmpSpec::Variable& variable : stated) {
      if (variable.flow) forms.push_back({&graph_, variable.flow->node});
    }
    formula::Frame at_last_jump;
    for (const std::size_t place : plain_.variables_in(forms)) {
      if (place < first_variable_input || !stated[place - first_variable_input].derivative)
        continue;
      const PlainVariable own = plain_.variables[place];
      copies_[place] =
          add_variable(own.name + " at the last jump", plain_.start.assignments[place], own.owner);
      at_last_jump.set(plain_.variable(place), plain_.variable(copies_[place]));
    }
    for (std::size_t place = first_variable_input; const PdmpSpec::Variable& variable : stated) {
      if (variable.flow) {
        closed_[place] = at_last_jump({&graph_, variable.flow->node});
        now_.set(plain_.variable(place), closed_[place]);
      }
      ++place;
    }
    for (std::size_t place = first_variable_input; const PdmpSpec::Variable& variable : stated) {
      plain_.variables[place].value = now_(plain_.variable(place));
      if (variable.derivative) plain_.variables[place].slope = present(variable.derivative->node);
      ++place;
    }
  }

  void add_ranges(const Formula& formula, const formula::Frame& frame, std::vector<Lapse>& lapses) {
    for (const Formula::RangeCheck& check : formula.ranges) {
      const auto& [problem, remedy] = stated_.spec.ranges[check.rule];
      lapses.push_back(
          {!frame({&graph_, check.holds}),
           fmt::format("{}: \"{}\" {}. {}", formula.place, formula.text, problem, remedy)});
    }
  }

  void add_jump(const StatedJump& stated) {
    PlainJump jump{stated.effect.place, present(stated.trigger.node),
                   stated.cause == JumpCause::rate, stated.owner};
    for (const auto& [variable, value] : stated.effect.assignments)
      jump.assignments[first_variable_input + variable] = present(value.node);
    for (const Formula& value : stated.effect.values) add_ranges(value, now_, jump.lapses);
    if (stated.cause == JumpCause::when) jump.trigger = jump.trigger && unless_obeyed(stated);
    if (stated.cause == JumpCause::upon) add_upon(jump);
    if (stated.cause == JumpCause::after) add_after(stated, jump);
    if (stated.cause == JumpCause::dates) add_dates(stated.calendar, jump);

    jump.assignments[stay_input] = number(0);
    jump.assignments.insert(closed_.begin(), closed_.end());
    for (const auto& [place, copy] : copies_) {
      const auto given = jump.assignments.find(place);
      jump.assignments[copy] =
          given != jump.assignments.end() ? given->second : plain_.variable(place);
    }
    plain_.jumps.push_back(std::move(jump));
  }

  /// A jump that neither draws nor touches a flow fires only when it would change something.
  Expr unless_obeyed(const StatedJump& stated) {
    std::vector<Expr> changes;
    for (const auto& [variable, value] : stated.effect.assignments) {
      if (stated_.spec.variables[variable].role != PdmpSpec::Variable::stated) continue;
      const Expr before = now_(plain_.variable(first_variable_input + variable)),
                 after = present(value.node);
      if (adds_a_constant(after, before)) return number(1);
      changes.push_back(!equal(after, before));
    }
    if (changes.empty()) return number(1);
    const Expr any = of_all(Op::either, changes);
    const bool is_order = std::ranges::none_of(formula::ancestry({&any, 1}), [&](Expr part) {
      return part.op() == Op::draw ||
             (part.op() == Op::input && !plain_.variables[place_of(part)].slope.is(0));
    });
    return is_order ? any : number(1);
  }

  void add_upon(PlainJump& jump) {
    const Expr holds = jump.trigger;
    const std::size_t held = add_variable("", at_start_(holds), jump.owner),
                      owed = add_variable("", number(0), jump.owner);
    const Expr was = 0 < plain_.variable(held), count = plain_.variable(owed);
    upkeep_.push_back(
        {jump.place, !was && holds, false, jump.owner, {{held, number(1)}, {owed, count + 1}}});
    upkeep_.push_back({jump.place, was && !holds, false, jump.owner, {{held, number(0)}}});
    jump.trigger = 0 < count;
    jump.assignments[owed] = count - 1;
  }

  /// The law of a delay that is one draw, and the same in every state, if it has a density.
  std::optional<Law> fixed_law_of(Expr delay) const {
    const auto drawn = plain_.laws.find(delay.id);
    if (drawn == plain_.laws.end() || drawn->second.is_bernoulli) return std::nullopt;
    const std::optional<Law> law = drawn->second.law.fixed();
    const bool is_fit = law && makes_a_law(*law) && is_random(*law) &&
                        (law->table ? law->table->cdf.front() == 0 : law->is_smooth()) &&
                        tails_at(*law, 0).below < 1e-12;
    return is_fit ? law : std::nullopt;
  }

  /// A clock with such a law ages from 0, so that clocks which start together stay equal. Any other
  /// counts down what is left of its delay. An exponential delay needs none.
  void add_after(const StatedJump& stated, PlainJump& jump) {
    const Expr holds = jump.trigger, delay = present(stated.delay.node);
    const std::optional<Law> law = fixed_law_of(delay);
    jump.is_random = law.has_value();
    if (law && law->kind == LawKind::exponential && law->truncation == Range()) {
      jump.trigger = select(holds, law->parameters[0], 0);
      return;
    }
    const std::size_t started = add_variable("", number(0), jump.owner),
                      clock = add_variable(clock_name(stated), number(0), jump.owner);
    const Expr runs = 0 < plain_.variable(started);
    plain_.variables[clock].slope = law ? runs : -runs;
    const std::map<std::size_t, Expr> stop{{started, number(0)}, {clock, number(0)}};
    jump.assignments.insert(stop.begin(), stop.end());
    upkeep_.push_back({jump.place, runs && !holds, false, jump.owner, stop});
    upkeep_.push_back({jump.place, !runs && holds, false, jump.owner, {{started, number(1)}}});
    if (law) {
      jump.delay = std::make_shared<const Law>(*law);
      jump.trigger = select(runs, plain_.variable(clock), -1);
      return;
    }
    PlainJump& wind = upkeep_.back();
    wind.assignments[clock] = delay;
    wind.lapses = {
        {delay < 0, fmt::format("{}: \"{}\" gives a negative delay. Truncate its law at 0.",
                                stated.delay.place, stated.delay.text)}};
    add_ranges(stated.delay, now_, wind.lapses);
    jump.trigger = runs && plain_.variable(clock) <= 0;
  }

  std::string clock_name(const StatedJump& stated) const {
    const std::string& label = stated.effect.name;
    std::string name = "the clock of " + (label.empty() ? stated.delay.place : '"' + label + '"');
    if (const auto& owner = stated.owner)
      name += fmt::format(" in {}[{}]", plain_.components[owner->component].name, owner->unit);
    return name;
  }

  void add_dates(const PdmpSpec::Calendar& calendar, PlainJump& jump) {
    const bool is_due = !calendar.dates.empty() && calendar.dates.front() == 0;
    const std::size_t flag = add_variable("", number(is_due ? 1 : 0), jump.owner);
    plain_.dates.push_back({calendar, flag});
    jump.trigger = 0 < plain_.variable(flag);
    jump.assignments[flag] = number(0);
  }

  const StatedProcess& stated_;
  formula::Graph& graph_;
  PlainProcess plain_;
  formula::Frame at_start_, now_;
  std::map<std::size_t, Expr> closed_;
  std::map<std::size_t, std::size_t> copies_;
  std::vector<PlainJump> upkeep_;  ///< of clocks and memories, which comes first and ends no stay
};

}  // namespace

std::vector<Expr> PlainProcess::operands_of(Expr node) const {
  if (const auto drawn = node.op() == Op::draw ? laws.find(node.id) : laws.end();
      drawn != laws.end()) {
    const formula::FormulaLaw& law = drawn->second.law;
    const auto [a, b, c, d] = law.parameters;
    return {a, b, c, d, law.lower, law.upper};
  }
  std::vector<Expr> operands;
  while (operands.size() < operand_count(node.op()))
    operands.push_back(node.operand(operands.size()));
  return operands;
}

std::vector<std::size_t> PlainProcess::variables_in(std::span<const Expr> formulas) const {
  std::vector<std::size_t> places;
  std::vector<bool> seen;
  for (const Expr formula : formulas) {
    walk(formula, seen, [&](Expr node) {
      if (node.op() == Op::input) places.push_back(place_of(node));
    });
  }
  return places;
}

PlainProcess written_out(const StatedProcess& stated) { return ProcessWriter(stated).write(); }

}  // namespace patina::detail::pde
