// One step of the ODEs, and its error.
#include <algorithm>
#include <span>

#include "host/models/pdmp/stepping/motion.hpp"
#include "host/models/pdmp/stepping/pulses.hpp"

namespace patina::detail::formula {
namespace {

Band hull_of(std::span<const Expr> values) {
  Band band{values[0], values[0]};
  for (const Expr value : values) band = {min(band.low, value), max(band.high, value)};
  return band;
}

/// A variable counts as no larger than so many times its travel.
constexpr double travel_factor = 16;

/// A variable at 0 has no size of its own, and borrows this share of how far it goes.
constexpr double borrowed_size = 1e-4;

/// A step that moves a variable by no more than so many allowed errors may pass a pole.
constexpr double errors_past_a_pole = 2;

/// What the stages of an implicit step make of one rounding.
constexpr double implicit_roundings = 64;

/// A stiff variable that decays to 0 is not followed below this share of its travel, or of the
/// least number that a condition holds.
constexpr double died_out = 1e-6;

/// The exponent by which an exact step may let a variable grow.
constexpr double widest_growth = 3;

Expr within_bounds(Expr growth) { return max(min(growth, 8), 0.1); }

}  // namespace

void Motion::integrate(Expr length, Step& step, Checks& checks) const {
  OdeSystem system{{}, {}, [this](Expr offset) { return closed_forms_at(offset); }, {}};
  system.drift.set(time, machine_.always());
  system.drift.set(stay, machine_.always());
  for (const ClosedForm& form : closed_forms_) system.drift.set(form.variable, slope_of(form.flow));
  for (const Ode& ode : odes_)
    system.variables.push_back(ode.variable), system.derivatives.push_back(ode.derivative);
  const std::vector<OdeStep> taken =
      (is_implicit() ? rosenbrock_step : dormand_prince_step)(system, length);

  // A stage may stray beyond the interpolant, and past a pole.
  Enclosure visited = step.bands;
  for (std::size_t i = 0; i < odes_.size(); ++i) {
    const Band along = add_interpolant(odes_[i], taken[i], length, step),
               seen = hull_of(taken[i].stages);
    visited.set(odes_[i].variable, {min(along.low, seen.low), max(along.high, seen.high)});
  }
  for (std::size_t i = 0; i < odes_.size(); ++i)
    add_error(odes_[i], taken[i], length, visited, step, checks);
  // The usual control for an error of order 5.
  step.growth = within_bounds(0.9 * exp(-0.2 * log(max(step.error, 1e-9))));
}

/// Such a step has no error, but keeps clear of a pole, and of a growth that would slow the search
/// for an event.
void Motion::solve_exactly(Expr length, Step& step, Checks& checks) const {
  for (const Ode& ode : odes_) {
    if (!ode.exact) continue;
    const auto [end, slope, exponent] = ode.exact->after(length);
    step.end.set(ode.variable, end);
    step.bands.set(ode.variable, hull_of(std::array{ode.variable, end}));
    step.bands.set(ode.slope, hull_of(std::array{ode.derivative, slope}));
    checks.finite(*ode.source, end);
    const Expr at_pole = ode.exact->nearness_of_pole(length);
    step.error = max(max(exponent * (1 / widest_growth), at_pole), step.error);
    step.is_near_pole = step.is_near_pole || 1 < at_pole;
    step.will_do.emplace_back(ode.source, at_pole <= 1 || equal(end, ode.variable));
  }
  step.growth = within_bounds(0.9 / step.error);
}

Band Motion::add_interpolant(const Ode& ode, const OdeStep& taken, Expr length, Step& step) const {
  const std::array<Expr, 4>& cubic = taken.cubic;
  for (std::size_t j = 0; j < cubic.size(); ++j) step.interpolant.set(ode.cubic.at(j), cubic.at(j));

  // A polynomial keeps within its coefficients in Bernstein's form.
  const Expr from = ode.variable, to = taken.end;
  const Expr quarter = 0.25 * length, second = from + quarter * cubic[0];
  step.bands.set(ode.slope, hull_of(cubic));
  const Band band =
      hull_of(std::array{from, second, second + quarter * cubic[1], to - quarter * cubic[3], to});
  step.bands.set(from, band);
  step.end.set(from, to).set(ode.travel, ode.travel + abs(to - from));
  return band;
}

/// The tolerance is relative to the variable or to its travel, whichever is less, so that neither
/// its unit nor an offset matters. Rounding, of the variable and of the time, is allowed for.
void Motion::add_error(const Ode& ode, const OdeStep& taken, Expr length, Enclosure& bands,
                       Step& step, Checks& checks) const {
  const double tolerance =
      machine_.is_single ? std::max(least_single_tolerance, spec_.tolerance) : spec_.tolerance;
  const Expr from = ode.variable, to = step.end(from), size = max(abs(from), abs(to));
  // Single precision has no digits to spare for an offset; a model that needs them is run in
  // double.
  const Expr relative =
      machine_.is_single
          ? tolerance * size
          : tolerance * min(size, travel_factor * step.end(ode.travel)) + machine_.epsilon() * size;
  Expr own = relative + (spec_.absolute_tolerance + machine_.tiny());
  if (is_implicit()) {
    own = own + implicit_roundings * machine_.epsilon() * size +
          tolerance * died_out * min(ode.travel, least_threshold_);
  }
  const auto [at_bends, at_poles, crosses_kink] =
      coarseness_of(ode.derivative, varies, bands, step.end, own / length);

  const Expr first = taken.cubic[0], late = taken.late, turn = abs(late - first);
  const Expr move = length * max(abs(first), abs(late)), zero = machine_.never();
  const Expr borrowed = select(ode.may_start_at_zero ? equal(from, 0) : zero,
                               tolerance * borrowed_size * max(time_scale * turn, ode.travel), 0);
  // Away from 0 and from bends, the rounding of the variable outweighs that of the time.
  const Expr allowed =
      !ode.may_start_at_zero && at_bends.is(0)
          ? own
          : own + min(2 * resolution(zero) * turn + borrowed, (is_implicit() ? 2 : 0.25) * move);
  checks.finite(*ode.source, taken.estimate + to);
  const Expr ratio = abs(taken.estimate) / allowed;
  const Expr error = is_implicit() ? ratio * sqrt(sqrt(ratio)) : ratio;  // as if of order 5

  // Across a kink that estimate may vanish by chance, which the gap to the trapezoid rule cannot.
  const Expr bend = abs(0.5 * (ode.derivative + step.end(ode.derivative)) - taken.mean);
  const Expr at_kink = select(crosses_kink, length * bend / allowed, 0);

  // The control of the step's length expects an error of order 5.
  const Expr coarseness = at_bends.is(0) ? at_poles : max(at_poles, at_bends);
  step.error = max(max(pow(coarseness, 5), error + at_kink), step.error);

  step.is_near_pole = step.is_near_pole || 1 < at_poles;
  const Expr hardly_moves = move <= errors_past_a_pole * (own + borrowed);
  step.will_do.emplace_back(ode.source, error <= 1 && (at_poles <= 1 || hardly_moves));
}

}  // namespace patina::detail::formula
