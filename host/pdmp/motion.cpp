#include "host/pdmp/motion.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "host/formula/derivative.hpp"

namespace patina::detail::formula {
namespace {

// Dormand and Prince (1980). The last stage is at the step's end.
constexpr std::size_t stages = 7;
using Weights = std::array<double, stages>;
constexpr Weights stage_times{0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
constexpr std::array<Weights, stages> stage_weights{
    {{},
     {1.0 / 5},
     {3.0 / 40, 9.0 / 40},
     {44.0 / 45, -56.0 / 15, 32.0 / 9},
     {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
     {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
     {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}}};
constexpr Weights error_weights{71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

/// Of the term u^2 (1 - u)^2 that takes Hermite's cubic to the method's interpolant of order 4.
constexpr Weights quartic_weights{-12715105075.0 / 11282082432,  0,
                                  87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                  701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                  69997945.0 / 29380423};

Expr weighted(const Weights& weights, std::span<const Expr> slopes, double factor = 1) {
  Expr sum = slopes[0] * (factor * weights[0]);
  for (std::size_t i = 1; i < slopes.size(); ++i) sum = sum + slopes[i] * (factor * weights.at(i));
  return sum;
}

Band hull_of(std::span<const Expr> values) {
  Band band{values[0], values[0]};
  for (const Expr value : values) band = {min(band.low, value), max(band.high, value)};
  return band;
}

/// Whether a flow gives back its variable at s = 0, as most do; tried at two arbitrary states.
bool gives_back(Expr flow, Expr variable, Expr stay) {
  return std::ranges::all_of(std::array{0.37, 2.9}, [&](double start) {
    Frame point;
    for (const Expr part : ancestry({&flow, 1})) {
      if (part.op() == Op::input) point.set(part, start + 0.173 * part.node().value);
    }
    point.set(stay, 0);
    return std::abs(point(flow - variable).constant().value_or(NAN)) < 1e-12;
  });
}

}  // namespace

Motion::Motion(const PdmpSpec& spec, Machine& machine)
    : time(machine.graph.input(time_input)),
      stay(machine.graph.input(stay_input)),
      step_length(machine.new_field()),
      spec_(spec),
      machine_(machine),
      flowing_{time, stay} {
  Frame anchored;
  for (const PdmpSpec::Variable& given : spec.variables) {
    variables.push_back(
        machine.graph.input(first_variable_input + static_cast<std::uint32_t>(variables.size())));
    if (!given.flow && !given.derivative) continue;
    flowing_.push_back(variables.back());
    anchors_.emplace_back(variables.back(), machine.new_field());
    anchored.set(variables.back(), anchors_.back().second);
  }
  for (std::size_t i = 0; i < variables.size(); ++i)
    add_variable(spec.variables[i], variables[i], anchored);
}

void Motion::add_variable(const PdmpSpec::Variable& given, Expr variable, const Frame& anchored) {
  if (given.flow) {
    const Expr flow{&machine_.graph, given.flow->node};
    closed_forms_.push_back({&*given.flow, variable, machine_.new_field(), anchored(flow),
                             gives_back(flow, variable, stay)});
  }
  if (!given.derivative) return;
  const Expr rate{&machine_.graph, given.derivative->node};
  if (!varies(rate)) {
    closed_forms_.push_back({&*given.derivative, variable, machine_.new_field(),
                             anchored(variable) + rate * stay, true});
    return;
  }
  odes_.push_back({&*given.derivative, variable, machine_.new_field(), rate, {}});
  for (Expr& field : odes_.back().cubic) field = machine_.new_field();
}

Expr Motion::slope_of(Expr formula) const {
  std::vector<std::pair<Expr, Expr>> rates{{time, machine_.always()}, {stay, machine_.always()}};
  for (const ClosedForm& form : closed_forms_) rates.emplace_back(form.variable, form.slope);
  for (const Ode& ode : odes_) rates.emplace_back(ode.variable, ode.slope);
  return derivative(formula, rates);
}

bool Motion::is_linear(Expr formula) const {
  const Frame later = within(step_length);
  const auto changes = [&](Expr part) { return uses(part, std::array{step_length}); };
  const Expr value = later(formula);
  return !changes(later(slope_of(formula))) &&
         std::ranges::none_of(ancestry({&value, 1}), [&](Expr part) {
           return (part.is_condition() || part.op() == Op::floor) && changes(part);
         });
}

Frame Motion::restarted(Frame frame, Checks& checks) const {
  frame.set(stay, 0);
  for (const auto& [variable, anchor] : anchors_) frame.set(anchor, frame(variable));
  for (const ClosedForm& form : closed_forms_) {
    if (form.starts_at_anchor) continue;
    frame.set(form.variable, frame(form.flow));
    checks.finite(*form.source, frame(form.variable));
  }
  return frame;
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
    const auto [first, second, third, last] = ode.cubic;
    const Expr linear = second - first, square = third - second - linear;
    const Expr cube = last - first + 3 * (second - third);
    frame.set(ode.slope, first + u * (3 * linear + u * (3 * square + u * cube)));
    frame.set(ode.variable, ode.variable + offset * (first + u * (1.5 * linear +
                                                                  u * (square + 0.25 * u * cube))));
  }
  return frame;
}

/// Single precision would only chase its own rounding below its least tolerance.
Expr Motion::allowed_error(Expr size) const {
  const double raised =
      machine_.is_single ? std::max(least_single_tolerance / spec_.tolerance, 1.0) : 1;
  return raised * spec_.absolute_tolerance + raised * spec_.tolerance * size;
}

void Motion::integrate(Expr length, Step& step, Checks& checks,
                       std::vector<Band>& slopes_seen) const {
  std::vector<std::vector<Expr>> slopes(odes_.size());
  for (std::size_t stage = 0; stage < stages; ++stage) {
    step.end = stage == 0 ? Frame() : closed_forms_at(length * stage_times.at(stage));
    for (std::size_t i = 0; i < odes_.size() && stage > 0; ++i) {
      step.end.set(odes_[i].variable,
                   odes_[i].variable + length * weighted(stage_weights.at(stage), slopes[i]));
    }
    for (std::size_t i = 0; i < odes_.size(); ++i)
      slopes[i].push_back(step.end(odes_[i].derivative));
  }

  for (std::size_t i = 0; i < odes_.size(); ++i) {
    const Ode& ode = odes_[i];
    const std::vector<Expr>& k = slopes[i];
    const Expr from = ode.variable, to = step.end(ode.variable);
    const Expr error = length * weighted(error_weights, k);
    checks.finite(*ode.source, error + to);
    step.error = max(abs(error) / allowed_error(max(abs(from), abs(to))), step.error);

    const Expr mean = weighted(stage_weights.back(), std::span(k).first(stages - 1));
    const Expr shared = 2 * mean - (k.front() + k.back()) * (1.0 / 3);
    const Expr quartic = weighted(quartic_weights, k, 2.0 / 3);
    const std::array cubic{k.front(), shared + quartic - k.back() * (1.0 / 3),
                           shared - quartic - k.front() * (1.0 / 3), k.back()};
    for (std::size_t j = 0; j < cubic.size(); ++j)
      step.interpolant.set(ode.cubic.at(j), cubic.at(j));

    // A polynomial keeps within its coefficients in Bernstein's form.
    const Expr quarter = 0.25 * length, second = from + quarter * cubic[0];
    step.bands.set(ode.slope, hull_of(cubic));
    step.bands.set(ode.variable, hull_of(std::array{from, second, second + quarter * cubic[1],
                                                    to - quarter * cubic[3], to}));
    slopes_seen.push_back(hull_of(k));
  }
}

/// The stages may all miss a short pulse in a derivative that reads the clock or has branches.
Expr Motion::hidden_error(const Ode& ode, Band seen, Expr length, Enclosure& bands) const {
  const auto may_pulse = [&](Expr part) {
    const bool branches = part.is_condition() || part.op() == Op::floor || part.op() == Op::min ||
                          part.op() == Op::max;
    return part.id == time.id || part.id == stay.id || (branches && varies(part));
  };
  if (std::ranges::none_of(ancestry({&ode.derivative, 1}), may_pulse)) return machine_.never();
  const Band bound = bands(ode.derivative);
  const Expr unseen = max(bound.high - seen.high, seen.low - bound.low);
  // Bounds are loose in proportion to the change over the step.
  const Expr explained = 4 * (seen.high - seen.low) + 0.02 * max(seen.high, -seen.low);
  return length * (unseen - explained) / allowed_error(abs(ode.variable));
}

Motion::Step Motion::step(Expr length, Checks& checks, const Frame& before) const {
  Step step{closed_forms_at(length), Frame().set(step_length, length), {}, machine_.never()};
  Frame signs;
  for (const Expr variable : variables) {
    if (before(variable).node().is_non_negative) signs.set(variable, abs(variable));
  }
  Enclosure clocks;
  for (Enclosure* const bands : {&clocks, &step.bands}) {
    bands->set(time, {time, time + length});
    bands->set(stay, {stay, stay + length});
  }
  for (const ClosedForm& form : closed_forms_) {
    checks.finite(*form.source, step.end(form.variable));
    const Band slope = clocks.of_slope(signs(slope_of(form.flow)));
    const Expr steps = clocks.may_step(form.flow);
    step.bands.set(form.variable, clocks(form.flow));
    step.bands.set(form.slope, {select(steps, -1e30, slope.low), select(steps, 1e30, slope.high)});
  }
  if (odes_.empty()) return step;

  std::vector<Band> slopes_seen;
  integrate(length, step, checks, slopes_seen);
  for (std::size_t i = 0; i < odes_.size(); ++i) {
    const Expr hidden = hidden_error(odes_[i], slopes_seen[i], length, step.bands);
    if (!hidden.is(0)) step.error = max(hidden, step.error);
  }
  return step;
}

}  // namespace patina::detail::formula
