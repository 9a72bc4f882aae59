// How time passes for a path: steps along the flow, the location of events, and random jumps.
#include <algorithm>

#include "host/formula/ranges.hpp"
#include "host/models/pdmp/stepping/guidance.hpp"
#include "host/models/pdmp/stepping/stepper.hpp"

namespace patina::detail::formula {
namespace {

constexpr int traced_points_per_step = 8;
constexpr int most_newton_tries = 10;

/// The most time that the way to a singular event takes, in units of the shortest step.
constexpr double timed_resolutions = 16;

/// The proposal for a shortest step that will do, although it meets a pole, if no guard is near.
constexpr double past_the_pole = -1;

/// A margin of so many roundings cannot be told from none.
constexpr double touching = 8;

/// A bound on a rate is raised by this, to cover its rounding.
constexpr double bound_margin = 1 + 1e-5;

Expr any_holds(const std::vector<Guard>& guards, const Frame& state, Expr none) {
  for (const Guard& guard : guards) none = none || state(guard.holds);
  return none;
}

}  // namespace

void Stepper::add_guards() {
  for (const Expr condition : additions.guards) add_guard(condition, false);
  const auto held = [this](Expr condition, bool floors_too) {
    return motion.switches.hold_steps(condition, floors_too, motion.varies, machine);
  };
  for (const PdmpSpec::Failure& failure : spec.failures)
    add_guard(held(of(failure.when), false), false);
  for (const JumpPlan& jump : jumps_) {
    if (jump.condition) add_guard(held(*jump.condition, jump.given->is_silent), true);
  }
  const auto guard_ranges = [this](const Formula& formula) {
    for (const Formula::RangeCheck& check : formula.ranges)
      add_guard(opposite({&machine.graph, check.holds}), true);
  };
  std::ranges::for_each(spec.failures, guard_ranges, &PdmpSpec::Failure::when);
  std::ranges::for_each(spec.kept_in_range, guard_ranges);
  for (const Expr condition : motion.switches.guards()) add_guard(condition, true);
  if (uses(total_rate(), std::array{motion.time})) motion.reads_time = true;
}

/// A step ends at a linear guard. In single precision a failure is rather met in a second step than
/// a rounding late.
void Stepper::add_guard(Expr condition, bool is_of_jump) {
  for (std::vector<Expr> parts{condition}; !parts.empty();) {
    const Expr part = parts.back();
    parts.pop_back();
    if (!motion.varies(part) || !guarded_.insert(part.id).second) continue;
    if (part.op() == Op::either) {  // its sides may have different units
      parts.insert(parts.end(), {part.operand(1), part.operand(0)});
      continue;
    }
    const Guard guard(part, motion);
    if (guard.date) {
      additions.stops.push_back(*guard.date);
      continue;
    }
    if (uses(part, std::array{motion.time})) motion.reads_time = true;
    guards_.push_back(guard);
    if (guard.is_linear) {
      linear_guards_.emplace_back(guard, is_of_jump || !machine.is_single);
    } else {
      curved_guards_.push_back(guard);
    }
  }
}

/// Times that differ by less than this share may be equal on paper: each jump may add a rounding.
Expr Stepper::coincidence() const { return epsilon_ * (16 + 4 * stays); }

/// In double precision it is the last of those that coincide, so that all are then due at once.
Expr Stepper::next_stop() {
  std::vector<Expr> times = additions.stops;
  for (const JumpPlan& jump : jumps_) {
    if (jump.date) times.push_back(*jump.date);
  }
  Expr first = machine.graph.horizon();
  for (const Expr time : times) first = min(first, time);
  if (machine.is_single || times.empty()) return first;

  times.push_back(machine.graph.horizon());
  Expr last = first;
  for (const Expr time : times)
    last = select(time <= first + first * coincidence(), max(time, last), last);
  return last;
}

/// Up to the next stop or linear guard; in double precision, the last of those that coincide.
Expr Stepper::room_for_step() {
  const Expr now = machine.never();
  std::vector<Expr> closed{next_stop() - motion.time};
  Expr first = closed.front();
  const Frame state = motion.within(now);
  for (const auto& [guard, surely] : linear_guards_) {
    const Expr wait = guard.wait(state, motion.resolution(now), 2 * epsilon_, surely);
    first = min(wait, first);
    if (guard.holds_at_boundary) closed.push_back(wait);
  }
  if (machine.is_single || linear_guards_.empty()) return first;

  Expr last = first;
  for (const Expr room : closed)
    last = select(room <= first + (motion.time + first) * coincidence(), max(room, last), last);
  return last;
}

Expr Stepper::total_rate() {
  Expr total = machine.never();
  for (const JumpPlan& jump : jumps_) {
    if (jump.rate) total = total + *jump.rate;
  }
  return total;
}

Expr Stepper::true_total_rate() {
  Expr total = machine.never();
  for (const JumpPlan& jump : jumps_) {
    if (jump.true_rate) total = total + *jump.true_rate;
  }
  return total;
}

/// Under a tilt, a candidate that comes to nothing has a likelihood ratio too. With so many spare
/// ones it lies between 2/3 and 3/2.
Expr Stepper::candidate_rate() {
  return additions.guidance != nullptr ? 3 * max(total_rate(), true_total_rate()) : total_rate();
}

Expr Stepper::least_rate(const PdmpSpec::Jump& jump) {
  std::vector<Expr> rates;
  for (const Formula& rate : jump.rates()) rates.push_back(of(rate));
  return rates.empty() ? machine.never() : of_all(Op::min, rates);
}

std::ptrdiff_t Stepper::random_jumps() const {
  return std::ranges::count_if(jumps_, [](const JumpPlan& jump) { return jump.rate.has_value(); });
}

Checks Stepper::checked_rates(const Frame& frame) {
  Checks checks = new_checks();
  for (const JumpPlan& jump : jumps_) {
    const std::optional<Formula>& rate = jump.given->rate;
    if (!rate) continue;
    const Expr least = least_rate(*jump.given), total = of(*rate);
    checks.rate(*rate,
                frame(least.node().is_non_negative ? total : select(least < 0, least, total)));
  }
  return checks;
}

/// A path that has come to a stop has exactly its time.
Frame Stepper::flowed(const Frame& state, Expr offset) {
  const Expr stop = next_stop();
  const Expr time = select(offset < stop - motion.time, min(motion.time + offset, stop), stop);
  Frame after = state.with(motion.time, time);
  if (const Guidance* const guidance = additions.guidance; guidance != nullptr && !thins_)
    after.set(guidance->excess, guidance->excess + (total_rate() - true_total_rate()) * offset);
  return after.then(additions.after_flowing);
}

Frame Stepper::bracketing(Frame frame, Expr upper, Expr guess) const {
  return frame.set(lower_, 0)
      .set(upper_, upper)
      .set(offset_, select(0 <= guess && guess <= upper, guess, upper))
      .set(tries_, 0);
}

/// `pick` falls among the rates at `frame`, laid end to end.
void Stepper::add_random_jumps(PhaseId phase, Expr when, Expr pick, const Frame& frame) {
  std::ptrdiff_t left = random_jumps();
  Expr sum = machine.never();
  for (const JumpPlan& jump : jumps_) {
    if (!jump.rate) continue;
    sum = sum + frame(*jump.rate);
    const bool takes_the_rest = --left == 0 && !thins_;
    machine[phase].routes.push_back(
        {takes_the_rest ? when : when && pick < sum, jump.phase, frame});
  }
}

void Stepper::trace_step(PhaseId phase, Expr when, const Motion::Step& trial, const Frame& before) {
  for (int i = 1; i <= traced_points_per_step && additions.traced; ++i) {
    const Frame point = motion.within(motion.step_length * (1.0 * i / traced_points_per_step));
    trace(phase, when, Sight::flow, before.then(trial.interpolant).then(point));
  }
}

/// The route to `jump` after a whole stay, for a path that plainly meets nothing else first.
Route Stepper::plain_stay(PhaseId phase, const JumpPlan& jump, const Frame& before) {
  const Expr length = budget_ / total_rate();
  Checks checks = new_checks();
  Motion::Step trial = motion.step(length, checks, before);
  const Expr rate = total_rate();
  const bool is_sound = rate.node().is_non_negative && is_finite_always(rate);
  Expr is_plain = (is_sound ? machine.always() : 0 < length) &&
                  trial.end(motion.time) < next_stop() && checks.all_hold();
  for (const Guard& guard : guards_) is_plain = is_plain && guard.is_plainly_clear(trial, length);
  trace_step(phase, takes_no_route(phase) && before(is_plain), trial, before);
  return Route{is_plain, jump.phase, trial.end.then(additions.after_flowing)}.after(before);
}

/// With thinning, the condition that no rate can be negative within the step.
Expr Stepper::rates_are_sound(Motion::Step& trial) {
  Expr are_sound = machine.always();
  for (const JumpPlan& jump : jumps_) {
    const Expr rate = least_rate(*jump.given);
    if (thins_ && !rate.node().is_non_negative) are_sound = are_sound && 0 <= trial.bands(rate).low;
  }
  return are_sound;
}

/// With a fallback, it makes only the cheapest tests, and leaves all else to that phase.
void Stepper::write_step(PhaseId phase, std::optional<PhaseId> fallback) {
  const Expr room = room_for_step(), rate = total_rate();
  const bool waits = !thins_ && !rate.is(0);
  const Expr wait = waits ? budget_ / abs(rate) : machine.graph.constant(HUGE_VAL);
  const Expr least = motion.resolution(machine.never());
  const Expr proposal = fallback && steady_jump() != nullptr
                            ? select(proposal_ < HUGE_VAL, proposal_, first_proposal({}))
                            : proposal_;
  const Expr length = min(wait, min(max(proposal, least), room));
  const Expr is_shortest = proposal <= least;

  Checks checks = new_checks();
  Motion::Step trial = motion.step(length, checks);
  Expr is_resolved = machine.always(), guess = machine.graph.constant(HUGE_VAL);
  for (const Guard& guard : curved_guards_) {
    is_resolved = is_resolved && guard.is_resolved(trial, length, !fallback);
    guess = min(guard.first_guess(trial, length), guess);
  }
  const Expr bound = thins_ ? max(0, trial.bands(candidate_rate()).high * bound_margin) : rate;
  const Expr is_bounded = thins_ ? bound < HUGE_VAL : machine.always();
  const Expr is_good = checks.all_hold() && trial.error <= 1 && is_resolved && is_bounded;
  const Checks rates = thins_ ? new_checks() : checked_rates({});
  const Expr has_steps_left = steps < static_cast<double>(spec.max_steps);

  const Expr grown = length * trial.growth;
  const Frame counted = Frame().set(steps, steps + 1);
  const Frame taken =
      counted.with(proposal_, select(length < proposal, max(proposal, grown), grown));
  const Expr is_taken = fallback ? machine.always() : is_good || is_shortest;
  std::vector<Route>& routes = machine[phase].routes;
  if (fallback) {
    routes = {{!(is_good && rates.all_hold() && has_steps_left), *fallback,
               Frame().set(proposal_, proposal)}};
  } else {
    Checks last_resort = checks;
    for (const auto& [derivative, will_do] : trial.will_do)
      last_resort.require({Culprit::too_steep, *derivative}, will_do);
    const Route stalled = fault(is_shortest, last_resort, counted);
    const Expr is_singular =
        !checks.all_hold() || (trial.is_near_pole && past_the_pole < proposal_);
    const Expr next = select(is_shortest, select(stalled.when, 0, past_the_pole), 0.25 * length);
    routes = {fault(machine.always(), rates),
              ending(!has_steps_left, unfinished_time, 0),
              {stalled.when || is_singular, stall_, stalled.frame.with(proposal_, next)}};
  }
  trace_step(phase, is_good, trial, {});

  const Frame inside =
      trial.interpolant.with(steps, taken(steps)).with(proposal_, taken(proposal_));
  Frame end = flowed(trial.end, length).set(steps, taken(steps)).set(proposal_, taken(proposal_));
  end.set(budget_, max(budget_ - bound * length, 0));
  if (thins_) {
    // At the shortest step a candidate goes to the end, so that a pole of the rate is passed.
    routes.push_back(
        {is_taken && !(bound * length <= budget_), candidate_,
         inside.with(bound_, bound)
             .set(offset_, select(is_shortest, length, min(budget_ / bound, length)))});
  }
  routes.push_back({is_taken && any_holds(curved_guards_, trial.end, machine.never()), locate_,
                    bracketing(inside.with(bound_, bound), length, guess)});
  if (waits) add_random_jumps(phase, is_taken && wait <= length, pick_ * rate, end);
  routes.push_back({is_taken && !rates_are_sound(trial), rate_check_, end});
  routes.push_back(
      {is_taken && (room <= length || (fallback ? machine.never() : is_shortest)), settle, end});

  // A step that is tried again shares the route of one that is taken, since each route costs a
  // pass.
  const Expr shrunk = length * select(1 < trial.error, trial.growth, 0.25);
  routes.push_back(
      {machine.always(), step, Frame::either(is_taken, end, counted.with(proposal_, shrunk))});
}

/// Thinning: a candidate becomes a jump with the chance of its rate over the bound.
void Stepper::write_candidate() {
  const Frame state = flowed(motion.within(offset_), offset_);
  const Frame renewed = with_fresh_draws(candidate_, state);
  machine[candidate_].routes = {
      {any_holds(curved_guards_, state, machine.never()), locate_,
       bracketing(Frame().set(turn_, renewed(turn_)), offset_, 0.5 * offset_)},
      {!checked_rates(state).all_hold(), rate_check_, renewed}};
  add_random_jumps(candidate_, machine.always(), renewed(pick_) * bound_, renewed);

  const Expr is_loose = 2 * state(candidate_rate()) < bound_;
  Frame passed = renewed.with(proposal_, select(is_loose, 0.5 * motion.step_length, proposal_));
  if (const Guidance* const guidance = additions.guidance) {
    passed.set(guidance->ratio, guidance->ratio * (bound_ - state(true_total_rate())) /
                                    (bound_ - state(total_rate())));
  }
  machine[candidate_].routes.push_back({machine.always(), settle, passed});
}

Expr Stepper::correction_at(const Frame& state) {
  Expr correction = machine.graph.constant(HUGE_VAL);
  for (const Guard& guard : curved_guards_) correction = min(guard.correction(state), correction);
  return correction;
}

/// Newton's method towards the earliest crossing: some bare tries, and one that keeps a bracket. It
/// ends where a guard holds.
void Stepper::write_locate(PhaseId phase, int bare_tries, PhaseId again) {
  Expr offset = offset_;
  for (int i = 1; i <= bare_tries; ++i) {
    const Expr past = i == bare_tries ? 0.25 * motion.resolution(offset) : machine.never();
    offset = max(min(offset + correction_at(motion.within(offset)) + past, upper_), lower_);
  }
  const Frame state = motion.within(offset);
  const Expr holds = any_holds(curved_guards_, state, machine.never()),
             least = motion.resolution(offset);
  const Expr lower = select(holds, lower_, offset), upper = select(holds, offset, upper_);
  Expr is_fresh = holds;
  for (const Guard& guard : curved_guards_)
    is_fresh = is_fresh && guard.is_fresh(state, least, 2 * epsilon_);
  const Expr is_narrow = upper - lower <= least, correction = correction_at(state);
  const Expr newton = offset + select(holds, correction, max(correction, 0.5 * least));
  const Expr is_sound = lower < newton && newton < upper && tries_ < most_newton_tries;
  // The root may be the very end of the step.
  const Expr ends = is_narrow || (upper <= newton && newton <= upper + least && !holds &&
                                  tries_ < most_newton_tries);
  const Expr next = select(is_sound, newton, select(ends, upper, 0.5 * (lower + upper)));
  machine[phase].routes = {
      {!(is_fresh || (is_narrow && upper <= offset)), again,
       Frame().set(offset_, next).set(lower_, lower).set(upper_, upper).set(tries_, tries_ + 1)}};
  // The event may be a switch or a silent jump, after which the wait goes on.
  const Expr spent = (thins_ ? bound_ : total_rate()) * offset;
  const Frame found = flowed(state, offset).with(budget_, max(budget_ - spent, 0));
  if (phase != again && jumps_.size() <= few_jumps) return settle_within(phase, found);
  machine[phase].routes.push_back({machine.always(), settle, found});
}

/// Thinning looks at a rate only at its candidates, and one that is negative may have none. A rate
/// need not be sound where an event ends the stay.
void Stepper::write_rate_check() {
  machine[rate_check_].routes = {fault(!has_event(), checked_rates({})),
                                 {machine.always(), settle}};
}

/// A step has met a singularity, and if the proposal is 0 none will do. A flow may be
/// singular just where an event ends it, as in creep rupture. So one that is within rounding of a
/// guard or a stop, in time or in its state, goes there along its tangent.
void Stepper::write_stall() {
  const Expr least = motion.resolution(machine.never()), is_last = proposal_ <= 0;
  const Frame slopes = motion.slopes_now();
  Expr length = next_stop() - motion.time, to_touched = machine.graph.constant(HUGE_VAL);
  for (const Guard& exact : guards_) {
    const Guard guard = exact.with_rounded_state(motion);
    const Expr wait = guard.wait(slopes, least, 2 * epsilon_, true);
    length = min(wait, length);
    to_touched = select(guard.is_within(touching * epsilon_), min(wait, to_touched), to_touched);
  }
  Expr is_near =
      to_touched <= length || (is_last && length <= (machine.is_single ? 1e3 : 1e7) * least);

  // As the flow speeds up, it takes far less time than its tangent would.
  const Expr passed = min(length, max(4 * proposal_, timed_resolutions * least));
  Frame there = flowed(motion.along_slopes(length).set(motion.stay, motion.stay + passed), passed);
  there.set(guessed_time, guessed_time + passed).set(proposal_, max(proposal_, 0));
  for (const Expr variable : motion.variables)
    is_near = is_near && Checks::is_finite(there(variable));

  Route refusal = ending(machine.always(), motion.time, fault_cause);
  refusal.frame = {};  // the step has named the culprit
  machine[stall_].routes = {{is_near, settle, there}, {!equal(proposal_, 0), step}, refusal};
}

void Stepper::write_flow() {
  if (motion.has_odes() || thins_) {
    write_step(step, std::nullopt);
  } else {
    const PhaseId thorough = machine.new_phase();
    write_step(step, thorough);
    write_step(thorough, std::nullopt);
  }
  if (thins_) write_candidate();
  // Measured on the examples: how many tries most events need beyond the one that finds them done.
  const PhaseId again = machine.new_phase();
  write_locate(locate_, motion.is_approximate() ? 1 : 4, again);
  write_locate(again, 0, again);
  write_rate_check();
  write_stall();
}

}  // namespace patina::detail::formula
