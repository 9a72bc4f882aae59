// One step of the ODEs, and its error.
#include <algorithm>
#include <span>

#include "host/models/pdmp/stepping/motion.hpp"
#include "host/models/pdmp/stepping/pulses.hpp"

namespace patina::detail::formula {
namespace {

// Dormand and Prince (1980). The last stage is at the step's end.
constexpr std::size_t stages = 7;
using StageWeights = std::array<double, stages>;
constexpr StageWeights stage_times{0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
constexpr std::array<StageWeights, stages> stage_weights{
    {{},
     {1.0 / 5},
     {3.0 / 40, 9.0 / 40},
     {44.0 / 45, -56.0 / 15, 32.0 / 9},
     {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
     {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
     {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}}};
constexpr StageWeights error_weights{71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                     -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

/// Of the term u^2 (1 - u)^2 that takes Hermite's cubic to the method's interpolant of order 4.
constexpr StageWeights quartic_weights{-12715105075.0 / 11282082432,  0,
                                       87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                       701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                       69997945.0 / 29380423};

Expr weighted(const StageWeights& weights, std::span<const Expr> slopes, double factor = 1) {
  Expr sum = slopes[0] * (factor * weights[0]);
  for (std::size_t i = 1; i < slopes.size(); ++i) sum = sum + slopes[i] * (factor * weights.at(i));
  return sum;
}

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

}  // namespace

void Motion::integrate(Expr length, Step& step, Checks& checks) const {
  Enclosure visited = step.bands;
  std::vector<std::vector<Expr>> slopes(odes_.size()), values(odes_.size());
  for (std::size_t stage = 0; stage < stages; ++stage) {
    step.end = stage == 0 ? Frame() : closed_forms_at(length * stage_times.at(stage));
    for (std::size_t i = 0; i < odes_.size() && stage > 0; ++i) {
      step.end.set(odes_[i].variable,
                   odes_[i].variable + length * weighted(stage_weights.at(stage), slopes[i]));
    }
    for (std::size_t i = 0; i < odes_.size(); ++i) {
      values[i].push_back(step.end(odes_[i].variable));
      slopes[i].push_back(step.end(odes_[i].derivative));
    }
  }
  // A stage may stray beyond the interpolant, and past a pole.
  for (std::size_t i = 0; i < odes_.size(); ++i) {
    const Band along = add_interpolant(odes_[i], slopes[i], length, step),
               seen = hull_of(values[i]);
    visited.set(odes_[i].variable, {min(along.low, seen.low), max(along.high, seen.high)});
  }
  for (std::size_t i = 0; i < odes_.size(); ++i)
    add_error(odes_[i], slopes[i], length, visited, step, checks);
}

Band Motion::add_interpolant(const Ode& ode, std::span<const Expr> slopes, Expr length,
                             Step& step) const {
  const Expr first = slopes.front(), last = slopes.back();
  const Expr mean = weighted(stage_weights.back(), slopes.first(stages - 1));
  const Expr shared = 2 * mean - (first + last) * (1.0 / 3);
  const Expr quartic = weighted(quartic_weights, slopes, 2.0 / 3);
  const std::array cubic{first, shared + quartic - last * (1.0 / 3),
                         shared - quartic - first * (1.0 / 3), last};
  for (std::size_t j = 0; j < cubic.size(); ++j) step.interpolant.set(ode.cubic.at(j), cubic.at(j));

  // A polynomial keeps within its coefficients in Bernstein's form.
  const Expr from = ode.variable, to = step.end(from);
  const Expr quarter = 0.25 * length, second = from + quarter * cubic[0];
  step.bands.set(ode.slope, hull_of(cubic));
  const Band band =
      hull_of(std::array{from, second, second + quarter * cubic[1], to - quarter * cubic[3], to});
  step.bands.set(from, band);
  step.end.set(ode.travel, ode.travel + abs(to - from));
  return band;
}

/// The tolerance is relative to the variable or to its travel, whichever is less, so that neither
/// its unit nor an offset matters. Rounding, of the variable and of the time, is allowed for.
void Motion::add_error(const Ode& ode, std::span<const Expr> slopes, Expr length, Enclosure& bands,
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
  const Expr own = relative + (spec_.absolute_tolerance + machine_.tiny());
  const auto [at_bends, at_poles, crosses_kink] =
      coarseness_of(ode.derivative, flowing_, bands, step.end, own / length);

  const Expr first = slopes.front(), late = slopes[stages - 2], turn = abs(late - first);
  const Expr move = length * max(abs(first), abs(late)), zero = machine_.never();
  const Expr borrowed =
      select(ode.may_start_at_zero ? equal(from, 0) : zero,
             tolerance * borrowed_size * max(spec_.time_scale * turn, ode.travel), 0);
  // Away from 0 and from bends, the rounding of the variable outweighs that of the time.
  const Expr allowed = !ode.may_start_at_zero && at_bends.is(0)
                           ? own
                           : own + min(2 * resolution(zero) * turn + borrowed, 0.25 * move);
  const Expr estimate = length * weighted(error_weights, slopes);
  checks.finite(*ode.source, estimate + to);
  const Expr error = abs(estimate) / allowed;

  // Across a kink that estimate may vanish by chance, which the gap to the trapezoid rule cannot.
  const Expr bend =
      abs(0.5 * (first + slopes.back()) - weighted(stage_weights.back(), slopes.first(stages - 1)));
  const Expr at_kink = select(crosses_kink, length * bend / allowed, 0);

  // The control of the step's length expects an error of order 5.
  const Expr coarseness = at_bends.is(0) ? at_poles : max(at_poles, at_bends);
  step.error = max(max(pow(coarseness, 5), error + at_kink), step.error);

  step.is_near_pole = step.is_near_pole || 1 < at_poles;
  const Expr hardly_moves = move <= errors_past_a_pole * (own + borrowed);
  step.will_do.emplace_back(ode.source, error <= 1 && (at_poles <= 1 || hardly_moves));
}

}  // namespace patina::detail::formula
