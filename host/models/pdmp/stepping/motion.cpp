#include "host/models/pdmp/stepping/motion.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "host/formula/derivative.hpp"
#include "host/formula/factoring.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"

namespace patina::detail::formula {
namespace {

/// Whether a flow gives back its variable at s = 0, as most do; tried at two arbitrary states.
bool gives_back(Expr flow, Expr variable, Expr stay) {
  return std::ranges::all_of(std::array{0.37, 2.9}, [&](double start) {
    Frame point;
    for (const Expr part : ancestry({&flow, 1})) {
      if (part.op() == Op::input) point.set(part, start + 0.173 * part.node().value);
      if (part.op() == Op::parameter) point.set(part, start + 0.291 * part.node().value);
    }
    point.set(stay, 0);
    return std::abs(point(flow - variable).constant().value_or(NAN)) < 1e-12;
  });
}

Expr least_threshold(const PdmpSpec& spec, const Dependence& varies, Graph& graph) {
  std::vector<Expr> roots, sides;
  for (const Formula* const formula : spec.formulas()) roots.push_back({&graph, formula->node});
  for (const Expr part : ancestry(roots)) {
    if ((part.op() == Op::less || part.op() == Op::less_equal) && varies(part))
      sides.push_back(part);
  }
  Expr least = graph.constant(HUGE_VAL);
  for (const Expr part : ancestry(sides)) {
    if (!part.node().is_fixed) continue;
    const Expr size = min(abs(part), 1 / abs(part));
    least = select(0 < size, min(size, least), least);
  }
  return least;
}

}  // namespace

Motion::Motion(const PdmpSpec& spec, Machine& machine)
    : time(machine.graph.input(time_input)),
      stay(machine.graph.input(stay_input)),
      varies(flowing_inputs(spec, machine.graph)),
      time_scale(
          spec.open_values.empty()
              ? machine.graph.constant(spec.time_scale)
              : machine.graph.parameter(static_cast<std::uint32_t>(spec.open_values.size()), true)),
      step_length(machine.new_field()),
      spec_(spec),
      machine_(machine),
      on_length_(std::array{step_length}) {
  Frame anchored;
  for (const PdmpSpec::Variable& given : spec.variables) {
    variables.push_back(
        machine.graph.input(first_variable_input + static_cast<std::uint32_t>(variables.size())));
    if (!given.flow && !given.derivative) continue;
    anchors_.emplace_back(variables.back(), machine.new_field());
    anchored.set(variables.back(), anchors_.back().second);
  }
  for (std::size_t i = 0; i < variables.size(); ++i)
    add_closed_form(spec.variables[i], variables[i], anchored);
  for (const Expr clock : {time, stay}) slopes_.set(clock, machine.always());
  for (const ClosedForm& form : closed_forms_) slopes_.set(form.variable, form.slope);
  across_step_ = within(step_length);
  add_odes();
  across_step_ = within(step_length);
  if (spec.integrator == Integrator::automatic) find_exact_solutions();
  if (is_implicit()) least_threshold_ = least_threshold(spec, varies, machine.graph);
  const Dependence on_time{std::array{time}};
  const auto reads_the_time = std::cref(on_time);
  reads_time = std::ranges::any_of(odes_, reads_the_time, &Ode::derivative) ||
               std::ranges::any_of(closed_forms_, reads_the_time, &ClosedForm::flow);
}

void Motion::add_closed_form(const PdmpSpec::Variable& given, Expr variable,
                             const Frame& anchored) {
  if (given.flow) {
    const Expr flow{&machine_.graph, given.flow->node};
    closed_forms_.push_back({&*given.flow, variable, machine_.new_field(), anchored(flow),
                             gives_back(flow, variable, stay)});
  }
  if (!given.derivative) return;
  const Expr rate{&machine_.graph, given.derivative->node};
  if (varies(rate)) return;
  closed_forms_.push_back(
      {&*given.derivative, variable, machine_.new_field(), anchored(variable) + rate * stay, true});
}

/// A closed form that is not linear is written out, so that its switches and pulses are seen too.
void Motion::add_odes() {
  Frame written_out;
  for (const ClosedForm& form : closed_forms_) {
    if (!is_linear(form.variable)) written_out.set(form.variable, form.flow);
  }
  const auto may_be_zero = [&](const Formula& value) {
    return Expr{&machine_.graph, value.node}.constant().value_or(0) == 0;
  };
  std::vector<bool> may_be_set_to_zero(variables.size());
  for (const PdmpSpec::Jump& jump : spec_.jumps) {
    for (const auto& [variable, value] : jump.assignments) {
      if (may_be_zero(value)) may_be_set_to_zero[variable] = true;
    }
  }
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const std::optional<Formula>& given = spec_.variables[i].derivative;
    if (!given || !varies({&machine_.graph, given->node})) continue;
    const Expr rate = switches.hold(written_out({&machine_.graph, given->node}), varies, machine_);
    odes_.push_back({&*given,
                     variables[i],
                     machine_.new_field(),
                     rate,
                     machine_.new_field(),
                     may_be_zero(spec_.variables[i].initial) || may_be_set_to_zero[i],
                     {}});
    for (Expr& field : odes_.back().cubic) field = machine_.new_field();
    slopes_.set(variables[i], odes_.back().slope);
  }
}

void Motion::find_exact_solutions() {
  std::vector<Ode> solved = odes_;
  for (Ode& ode : solved) {
    ode.exact = LinearFlow::of(ode.variable, ode.derivative, *this);
    if (!ode.exact) return;
  }
  odes_ = std::move(solved);
}

Expr Motion::with_closed_forms(Expr formula) const {
  return closed_forms_at(machine_.never())(formula);
}

/// The sizes of the clocks stand for them, to say that they are not negative.
std::optional<Expr> Motion::slope_if_monotone(Expr formula) const {
  const auto is_read = [&](const Ode& ode) { return uses(formula, std::array{ode.variable}); };
  if (std::ranges::any_of(odes_, is_read)) return std::nullopt;
  const Frame signs = Frame().set(time, abs(time)).set(stay, abs(stay));
  Factoring factoring(machine_.graph, varies);
  const Factored slope = factoring(signs(with_closed_forms(slope_of(formula))));
  const double size = std::abs(slope.coefficient);
  if (!factoring.keeps_its_sign(slope) || size < machine_.tiny() || size > machine_.huge())
    return std::nullopt;
  std::unordered_map<NodeId, Expr> plain{{abs(time).id, time}, {abs(stay).id, stay}};
  return fold(factoring.written(slope), plain, rebuilt);
}

bool Motion::is_linear(Expr formula) const {
  const Expr value = across_step_(formula);
  return !on_length_(across_step_(slope_of(formula))) &&
         std::ranges::none_of(ancestry({&value, 1}), [&](Expr part) {
           return (part.is_condition() || part.op() == Op::floor || part.op() == Op::table) &&
                  on_length_(part);
         });
}

Frame Motion::at_start() const {
  Frame frame;
  for (const Ode& ode : odes_) frame.set(ode.travel, 0);
  return frame;
}

Frame Motion::restarted(Frame frame, Checks& checks) const {
  frame.set(stay, 0);
  for (const auto& [variable, anchor] : anchors_) frame.set(anchor, frame(variable));
  for (const ClosedForm& form : closed_forms_) {
    if (form.starts_at_anchor) continue;
    frame.set(form.variable, frame(form.flow));
    checks.finite(*form.source, frame(form.variable));
  }
  return frame.then(switches.settings());
}

Frame Motion::closed_forms_at(Expr offset) const {
  const Frame later = Frame().set(time, time + offset).set(stay, stay + offset);
  Frame frame = later;
  for (const ClosedForm& form : closed_forms_)
    frame.set(form.variable, later(form.flow)).set(form.slope, later(slope_of(form.flow)));
  return frame;
}

Frame Motion::within(Expr offset) const {
  Frame frame = closed_forms_at(offset);
  const Expr u = offset / step_length;
  for (const Ode& ode : odes_) {
    if (ode.exact) {
      const auto [value, slope, exponent] = ode.exact->after(offset);
      frame.set(ode.variable, value).set(ode.slope, slope);
      continue;
    }
    const auto [first, second, third, last] = ode.cubic;
    const Expr linear = second - first, square = third - second - linear;
    const Expr cube = last - first + 3 * (second - third);
    frame.set(ode.slope, first + u * (3 * linear + u * (3 * square + u * cube)));
    frame.set(ode.variable, ode.variable + offset * (first + u * (1.5 * linear +
                                                                  u * (square + 0.25 * u * cube))));
    frame.set(ode.travel, ode.travel + abs(frame(ode.variable) - ode.variable));
  }
  return frame;
}

Frame Motion::slopes_now() const {
  Frame frame;
  for (const ClosedForm& form : closed_forms_) frame.set(form.slope, slope_of(form.flow));
  for (const Ode& ode : odes_) frame.set(ode.slope, ode.derivative);
  return frame;
}

Frame Motion::along_slopes(Expr length) const {
  Frame frame;
  for (const ClosedForm& form : closed_forms_)
    frame.set(form.variable, form.variable + length * slope_of(form.flow));
  for (const Ode& ode : odes_) frame.set(ode.variable, ode.variable + length * ode.derivative);
  return frame;
}

Expr Motion::resolution(Expr offset) const {
  return 2 * machine_.epsilon() * ((reads_time ? time : stay) + offset) + 1e-30;
}

Motion::Step Motion::step(Expr length, Checks& checks, const Frame& before) const {
  Step step{closed_forms_at(length),    Frame().set(step_length, length),
            Enclosure(machine_.huge()), machine_.never(),
            machine_.never(),           machine_.graph.constant(4)};
  Frame signs;
  for (const Expr variable : variables) {
    if (before(variable).node().is_non_negative) signs.set(variable, abs(variable));
  }
  Enclosure clocks(machine_.huge());
  for (Enclosure* const bands : {&clocks, &step.bands}) {
    bands->set(time, {time, time + length});
    bands->set(stay, {stay, stay + length});
  }
  for (const ClosedForm& form : closed_forms_) {
    checks.finite(*form.source, step.end(form.variable));
    const Band slope = clocks.of_slope(signs(slope_of(form.flow)));
    const Expr steps = clocks.may_step(form.flow);
    step.bands.set(form.variable, clocks(form.flow));
    step.bands.set(form.slope, {select(steps, -machine_.huge(), slope.low),
                                select(steps, machine_.huge(), slope.high)});
  }
  if (is_approximate()) {
    integrate(length, step, checks);
  } else if (has_odes()) {
    solve_exactly(length, step, checks);
  }
  return step;
}

}  // namespace patina::detail::formula
