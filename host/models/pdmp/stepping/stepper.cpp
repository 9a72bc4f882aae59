// What a path does at an instant: it starts, jumps, fails or goes on.
#include "host/models/pdmp/stepping/stepper.hpp"

#include <algorithm>
#include <cfloat>
#include <utility>

#include "host/formula/extent.hpp"
#include "host/formula/tape.hpp"
#include "host/models/pdmp/stepping/guidance.hpp"

namespace patina::detail::formula {
namespace {

std::vector<Expr> draws_in(std::span<const Expr> formulas) {
  std::vector<Expr> draws = ancestry(formulas);
  std::erase_if(draws, [](Expr part) { return part.op() != Op::draw; });
  std::ranges::sort(draws, {}, &Expr::id);
  return draws;
}

}  // namespace

Stepper::Stepper(const PdmpSpec& model, Precision precision)
    : spec(model),
      machine(*model.graph,
              first_variable_input + static_cast<std::uint32_t>(model.variables.size()),
              precision == Precision::float32),
      motion(model, machine),
      start(machine.new_phase()),
      step(machine.new_phase()),
      settle(machine.new_phase()),
      stays(machine.new_field()),
      steps(machine.new_field()),
      guessed_time(machine.new_field()),
      locate_(machine.new_phase()),
      candidate_(machine.new_phase()),
      rate_check_(machine.new_phase()),
      stall_(machine.new_phase()),
      proposal_(machine.new_field()),
      budget_(machine.new_field()),
      pick_(machine.new_field()),
      turn_(machine.new_field()),
      at_this_instant_(machine.new_field()),
      offset_(machine.new_field()),
      lower_(machine.new_field()),
      upper_(machine.new_field()),
      tries_(machine.new_field()),
      bound_(machine.new_field()),
      culprit_(machine.new_field()),
      wrong_value_(machine.new_field()),
      epsilon_(machine.epsilon()) {
  plan_jumps();
  for (std::size_t i = 0; i < spec.variables.size(); ++i) {
    if (spec.variables[i].is_seen()) seen.push_back(motion.variables[i]);
  }
}

void Stepper::plan_jumps() {
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    JumpPlan plan{&jump, machine.new_phase()};
    if (jump.rate) {
      plan.rate = of(*jump.rate);
    } else if (jump.when) {
      plan.condition = of(*jump.when) && change_by_order(jump).value_or(machine.always());
    } else if (jump.due) {
      plan.date = of(*jump.due);
    } else {
      const Expr passed = dates_passed.emplace_back(machine.new_field());
      plan.dates_passed = passed;
      plan.date = next_date(jump.calendar, passed);
    }
    jumps_.push_back(plan);
  }
  std::ranges::stable_partition(jumps_, [](const JumpPlan& jump) { return jump.given->is_silent; });
}

/// In single precision a period is split in two, so that its multiples round as they would if they
/// were written out.
Expr Stepper::next_date(const PdmpSpec::Calendar& calendar, Expr passed) {
  Graph& graph = machine.graph;
  const auto given = [&](std::optional<NodeId> open, double otherwise) {
    return open ? Expr{&graph, *open} : graph.constant(otherwise);
  };
  const Expr first = given(calendar.open_date, calendar.dates.front());
  if (!calendar.period) {
    if (calendar.dates.size() == 1) return select(equal(passed, 0), first, HUGE_VAL);
    const double place = graph.store(calendar.dates);
    graph.store(std::array{HUGE_VAL});
    return lookup(place + passed);
  }
  const Expr period = given(calendar.open_period, *calendar.period);
  if (!machine.is_single) return first + passed * period;
  const Expr whole = floor(first / period + 0.5), skipped = select(whole <= 1e6, whole, 0);
  const Expr spacing = min(period, machine.huge()), spread = spacing * (0x1p29 + 1);
  const Expr leading = spread - (spread - spacing);  // its first 24 bits, by Veltkamp's method
  const Expr count = passed + skipped;
  return make(Op::multiply_add, count, leading,
              count * (spacing - leading) + (first - skipped * spacing));
}

/// Of the units' times, the step has ended at the first; the others may be equal on paper.
Expr Stepper::is_due(const JumpPlan& jump) {
  if (!jump.date) return jump.condition.value_or(machine.never());
  const bool is_loose = jump.given->due && !machine.is_single;
  return *jump.date <= (is_loose ? motion.time + motion.time * coincidence() : motion.time);
}

Checks Stepper::checked_ranges(std::span<const Formula> formulas) {
  Checks checks = new_checks();
  for (const Formula& formula : formulas) checks.in_range(formula);
  return checks;
}

/// Stated variables are checked as they are set.
bool Stepper::is_finite_always(Expr formula) const {
  const auto is_finite = [this](Expr input) {
    return field_number(input) < first_variable_input ||
           spec.variables[field_number(input) - first_variable_input].role ==
               PdmpSpec::Variable::stated;
  };
  return is_surely_finite(formula, is_finite, first_variable_input,
                          machine.is_single ? FLT_MAX : DBL_MAX);
}

Expr Stepper::has_event() {
  Expr any = machine.never();
  for (const PdmpSpec::Failure& failure : spec.failures) any = any || of(failure.when);
  for (const JumpPlan& jump : jumps_) any = any || is_due(jump);
  return any;
}

/// An order, once obeyed, does not fire again while its condition lasts.
std::optional<Expr> Stepper::change_by_order(const PdmpSpec::Jump& jump) {
  if (!jump.may_be_order) return std::nullopt;
  std::optional<Expr> changes;
  for (const auto& [variable, value] : jump.assignments) {
    if (spec.variables[variable].role != PdmpSpec::Variable::stated) continue;
    changes = changes.value_or(machine.never()) || !equal(of(value), motion.variables[variable]);
  }
  return changes && !motion.varies(*changes) && draws_in({&*changes, 1}).empty() ? changes
                                                                                 : std::nullopt;
}

const Stepper::JumpPlan* Stepper::steady_jump() const {
  if (random_jumps() != 1 || thins_ || motion.has_odes() || additions.guidance != nullptr)
    return nullptr;
  return &*std::ranges::find_if(jumps_, [](const JumpPlan& jump) { return jump.rate.has_value(); });
}

Expr Stepper::takes_no_route(PhaseId phase) {
  Expr has_left = machine.never();
  for (const Route& route : machine[phase].routes) has_left = has_left || route.when;
  return !has_left;
}

Route Stepper::ending(Expr when, Term time, Term cause, Term payoff) {
  Graph& graph = machine.graph;
  std::vector<Expr> values{time.in(graph), cause.in(graph), payoff.in(graph), stays};
  // A date that coincides with the horizon may lie a rounding beyond it.
  if (!machine.is_single && values[end_time].id == motion.time.id)
    values[end_time] = min(motion.time, graph.horizon());
  if (additions.margin) {
    const Expr exit = values[end_time];
    const Expr is_lost = equal(values[end_cause], fault_cause) || exit < 0;
    const Expr sound = -max(min(*additions.margin, 1e300), 1e-300);
    values[end_time] = select(is_lost, HUGE_VAL, select(exit <= graph.horizon(), exit, sound));
    if (counts_turns_) values[end_stays] = turn_;
  }
  return to_channel(when, Channel::end, values, Frame().set(culprit_, 0).set(wrong_value_, 0));
}

Route Stepper::fault(Expr when, const Checks& checks, Frame frame) {
  Route route = ending(when && !checks.all_hold(), motion.time, fault_cause);
  route.frame = frame.set(culprit_, checks.culprit()).set(wrong_value_, checks.wrong_value());
  return route;
}

/// Waits have no memory, so each jump draws the next one anew.
Frame Stepper::with_fresh_draws(PhaseId phase, Frame frame) {
  PhaseDraft& draft = machine[phase];
  draft.turn = phase == start ? machine.never() : counts_turns_ ? turn_ : stays;
  frame.set(turn_, draft.turn + 1);
  const auto drawn = [&] { return draft.draws.emplace_back(machine.graph.new_draw()); };
  if (random_jumps() > 0) frame.set(budget_, -make(Op::log_uniform_of, drawn()));
  if (phase == candidate_ || (random_jumps() > 1 && !thins_))
    frame.set(pick_, min(make(Op::uniform_of, drawn()), 1 - epsilon_ / 2));
  return frame;
}

void Stepper::trace(PhaseId phase, Expr when, Sight sight, const Frame& frame) {
  if (!additions.traced) return;
  std::vector<Expr> values{machine.graph.constant(static_cast<int>(sight)), motion.time};
  values.insert(values.end(), additions.traced->begin(), additions.traced->end());
  machine[phase].reports.push_back(to_channel(when, Channel::trace, values, frame));
}

void Stepper::write_settle() {
  std::vector<Route>& routes = machine[settle].routes;
  const auto add = [&](const std::vector<Route>& more) {
    routes.insert(routes.end(), more.begin(), more.end());
  };
  add(additions.at_once);

  Checks checks = new_checks();
  Expr fails = machine.never(), cause = fails;
  std::vector<Formula> conditions;
  for (std::size_t mode = spec.failures.size(); mode-- > 0;) {
    const Formula& given = conditions.emplace_back(spec.failures[mode].when);
    checks.require({Culprit::not_a_number, given}, is_decided(of(given)));
    const Expr when{&machine.graph, spec.failures[mode].surely};
    const auto number = static_cast<double>(mode);
    cause = fails.is(0) ? machine.graph.constant(number) : select(when, number, cause);
    fails = fails || when;
  }
  for (const JumpPlan& jump : jumps_) {
    if (const auto& when = jump.given->when)
      checks.require({Culprit::not_a_number, *when}, is_decided(of(*when)));
  }
  routes.push_back(fault(!fails, checked_ranges(conditions)));
  routes.push_back(fault(machine.always(), checks));
  routes.push_back(ending(fails, motion.time, additions.failure_cause.value_or(cause)));
  add(additions.before_jumps);
  if (!jumps_.empty())
    routes.push_back(ending(static_cast<double>(spec.max_jumps + 1) < stays, unfinished_time, 0));
  for (const JumpPlan& jump : jumps_) routes.push_back({is_due(jump), jump.phase});
  routes.push_back(fault(machine.always(), checked_ranges(spec.kept_in_range)));
  add(additions.after_jumps);
  const bool is_static = jumps_.empty() && guards_.empty() && additions.stops.empty();
  routes.push_back(ending(is_static ? machine.always() : machine.graph.horizon() <= motion.time,
                          censored_time, 0));
  routes.push_back({machine.always(), step, motion.switches.settings()});
}

void Stepper::settle_within(PhaseId phase, const Frame& frame) {
  for (const Route& route : machine[settle].routes)
    machine[phase].routes.push_back(route.after(frame));
}

/// Steps soon find their own length. The rate or the first stop gives them the unit of time.
Expr Stepper::first_proposal(const Frame& frame) {
  const Expr rate = frame(total_rate()), room = frame(next_stop() - motion.time);
  const Expr scale = select(0 < motion.time_scale, motion.time_scale, 1);
  const Expr span =
      select(1e-29 < rate && rate < 1e29, 16 / rate, select(0 < room && room < 1e29, room, scale));
  return motion.is_approximate() ? span / 256 : 4 * span;
}

void Stepper::write_start() {
  Frame frame =
      motion.at_start().set(stays, 1).set(steps, 0).set(guessed_time, 0).set(at_this_instant_, 0);
  Checks checks = new_checks();
  if (additions.start == Additions::anew) {
    std::vector<Expr> values;
    values.reserve(spec.variables.size());
    frame.set(motion.time, 0);
    for (const Expr passed : dates_passed) frame.set(passed, 0);
    for (const PdmpSpec::Variable& variable : spec.variables)
      values.push_back(of(variable.initial));
    std::vector<Expr>& draws = machine[start].draws;
    for (const NodeId draw : spec.start_draws) draws.push_back({&machine.graph, draw});
    if (spec.start_draws.empty()) draws = draws_in(values);
    Frame drawing;
    if (const Guidance* const guidance = additions.guidance) {
      frame = guidance->fresh_leg(frame);
      for (std::size_t place = 0; Expr & draw : draws) {
        const Expr stated = std::exchange(draw, machine.graph.new_draw());
        drawing.set(stated, guidance->tilted_draw(std::nullopt, place++, draw, frame));
      }
    }
    for (std::size_t i = 0; const PdmpSpec::Variable& variable : spec.variables) {
      frame.set(motion.variables[i++], drawing(of(variable.initial)));
      if (variable.role == PdmpSpec::Variable::stated) checks.assigned(variable.initial, drawing);
    }
  }
  frame = with_fresh_draws(start, motion.restarted(frame, checks));

  frame.set(proposal_, first_proposal(frame.then(additions.at_start)));
  frame = frame.then(additions.at_start);

  trace(start, machine.always(), Sight::start, frame);
  machine[start].routes.push_back(fault(machine.always(), checks, frame));
  if (additions.guidance != nullptr) return pause_after(start, frame);
  settle_within(start, frame);
  if (const JumpPlan* const jump = steady_jump()) {
    std::vector<Route>& routes = machine[start].routes;
    routes.pop_back();
    const Route stay = plain_stay(start, *jump, frame);
    routes.insert(routes.end(), {{!stay.when, step, frame}, stay});
  }
}

std::vector<Expr> Stepper::values_of(const PdmpSpec::Jump& jump) {
  std::vector<Expr> values;
  values.reserve(jump.assignments.size());
  for (const auto& [variable, value] : jump.assignments) values.push_back(of(value));
  for (const Formula& value : jump.values) values.push_back(of(value));
  if (jump.delay) values.push_back(of(*jump.delay));
  return values;
}

/// The state with the jump's new values, whose draws are added to its phase.
Frame Stepper::assigned_by(const JumpPlan& jump, const Frame& before, Checks& checks) {
  const PdmpSpec::Jump& given = *jump.given;
  const Guidance* const guidance = additions.guidance;
  Frame drawing = before, frame = before;
  for (std::size_t place = 0; const Expr stated : draws_in(values_of(given))) {
    const Expr draw = machine[jump.phase].draws.emplace_back(machine.graph.new_draw());
    drawing.set(stated, guidance != nullptr
                            ? guidance->tilted_draw(place_of(jump), place++, draw, frame)
                            : draw);
  }

  for (const auto& [variable, value] : given.assignments)
    frame.set(motion.variables[variable], drawing(of(value)));
  for (const Formula& value : given.values)
    checks.assigned(value, drawing, is_finite_always(of(value)));
  if (given.delay) {
    const Expr delay = drawing(of(*given.delay));
    checks.in_range(*given.delay, drawing);
    checks.require({Culprit::bad_draw, *given.delay}, drawing(draws_are_lawful(of(*given.delay))));
    checks.require({Culprit::bad_delay, *given.delay}, 0 <= delay && delay < HUGE_VAL, delay);
  }
  return frame;
}

/// The condition, given that no guard holds at `end` and that the horizon lies ahead.
Expr Stepper::after_plain_stay(Expr condition, const Frame& end) {
  std::unordered_map<NodeId, Expr> known;
  const auto deny = [&](Expr part) {
    if (const Expr denied = end(part); !denied.constant())
      known.emplace(denied.id, machine.never());
  };
  deny(machine.graph.horizon() <= motion.time);
  for (const Guard& guard : guards_) {
    if (guard.is_monotone()) deny(guard.holds);
  }
  return fold(condition, known, rebuilt);
}

/// Adds the routes of a path that cannot simply go on after the jump, and returns its state.
Frame Stepper::add_jump(const JumpPlan& jump, Expr when, const Frame& before,
                        bool is_after_plain_stay) {
  PhaseDraft& draft = machine[jump.phase];
  Checks checks = new_checks();
  Frame frame = assigned_by(jump, before, checks);
  const bool pauses = additions.guidance != nullptr && (jump.rate || !draft.draws.empty());
  if (pauses) {
    additions.guidance->note_jump(place_of(jump), jump.true_rate.value_or(machine.always()),
                                  jump.rate.value_or(machine.always()), frame);
  }
  if (jump.given->is_silent) {
    draft.turn = turn_;
    if (!draft.draws.empty()) frame.set(turn_, turn_ + 1);
    frame = frame.set(steps, steps + 1).then(motion.switches.settings());
  } else {
    frame.set(stays, before(stays) + 1);
    if (jump.dates_passed) frame.set(*jump.dates_passed, before(*jump.dates_passed) + 1);
    if (const auto& cause = jump.given->when ? jump.given->when : jump.given->due) {
      const Expr is_instant = motion.stay <= 64 * epsilon_ * motion.time + 1e-25;
      frame.set(at_this_instant_, before(select(is_instant, at_this_instant_ + 1, 0)));
      checks.require({Culprit::piling_up, *cause},
                     before(at_this_instant_) < spec.most_jumps_at_once);
    } else {
      frame.set(at_this_instant_, 0);
    }
    frame = with_fresh_draws(jump.phase, motion.restarted(frame, checks)).then(additions.at_jump);
    // Such stays take no steps, and so need not carry a proposal.
    if (&jump == steady_jump()) frame.set(proposal_, HUGE_VAL);
    trace(jump.phase, when, Sight::flow, before);
    trace(jump.phase, when && checks.all_hold(), Sight::jump, frame);
  }
  Expr must_settle = jumps_.size() <= few_jumps ? machine.never() : machine.always();
  for (const Route& route : machine[settle].routes) {
    if (route.target != step) must_settle = must_settle || route.when;
  }
  must_settle = frame(must_settle);
  if (is_after_plain_stay) must_settle = after_plain_stay(must_settle, before);
  draft.routes.push_back(fault(machine.always(), checks, before));
  if (pauses) pause_after(jump.phase, frame);
  draft.routes.push_back({must_settle, settle, frame});
  return frame;
}

/// Where one jump at a constant rate follows another, a path takes whole stays without leaving the
/// jump's phase: two at a time, if one block has the draws for both.
void Stepper::write_jump(const JumpPlan& jump) {
  PhaseDraft& draft = machine[jump.phase];
  Frame frame = add_jump(jump, machine.always(), {}, false);
  if (&jump != steady_jump()) return draft.routes.push_back({machine.always(), step, frame});

  for (bool again = 2 * draft.draws.size() <= draws_per_block && !additions.pauses;;
       again = false) {
    const Route stay = plain_stay(jump.phase, jump, frame);
    draft.routes.push_back({!stay.when, step, frame});
    if (!again) return draft.routes.push_back(stay);
    frame = add_jump(jump, takes_no_route(jump.phase), stay.frame, true);
  }
}

std::size_t Stepper::place_of(const JumpPlan& jump) const {
  return static_cast<std::size_t>(jump.given - spec.jumps.data());
}

void Stepper::tilt_rates() {
  const Expr total = total_rate();
  for (JumpPlan& jump : jumps_) {
    jump.true_rate = jump.rate;
    if (jump.rate) jump.rate = additions.guidance->tilted_rate(place_of(jump), *jump.rate, total);
  }
}

/// A path that has failed ends within its leg.
void Stepper::pause_after(PhaseId phase, const Frame& frame) {
  Expr fails = machine.never();
  for (const PdmpSpec::Failure& failure : spec.failures) fails = fails || of(failure.when);
  machine[phase].routes.push_back({frame(fails), settle, frame});
  machine[phase].routes.push_back({machine.always(), additions.guidance->renewal, frame});
}

Program Stepper::finish() {
  if (!additions.jumps) jumps_.clear();
  add_guards();
  const Guidance* const guidance = additions.guidance;
  if (guidance != nullptr) tilt_rates();
  thins_ = motion.varies(total_rate());
  counts_turns_ =
      thins_ || guidance != nullptr ||
      std::ranges::any_of(spec.jumps, [](const auto& jump) { return jump.delay.has_value(); });

  write_settle();
  write_start();
  for (const JumpPlan& jump : jumps_) write_jump(jump);
  write_flow();
  if (guidance != nullptr) {
    Frame renewed = guidance->fresh_leg(with_fresh_draws(guidance->renewal, {}));
    if (!thins_ && random_jumps() > 0)
      renewed.set(budget_, guidance->stretched_wait(renewed(budget_), total_rate(),
                                                    true_total_rate(), renewed));
    machine[guidance->renewal].routes = {{machine.always(), settle, renewed}};
  }

  std::vector<Expr> more;
  if (additions.explains) {
    more = {culprit_, wrong_value_, motion.time};
    more.insert(more.end(), motion.variables.begin(), motion.variables.end());
  }
  more.insert(more.end(), additions.reported.begin(), additions.reported.end());
  for (PhaseDraft& phase : machine.phases()) {
    for (Route& route : phase.routes) {
      if (route.target < 0) route.values.insert(route.values.end(), more.begin(), more.end());
    }
  }
  if (additions.rewrite) additions.rewrite();
  if (additions.pauses) additions.pauses->cut(machine);
  Program program = machine.assemble();
  if (additions.pauses) {
    additions.pauses->layout.resume_phase = program.legs.resume_phase;
    program.legs = additions.pauses->layout;
  }
  if (program.open == 0) return program;
  program.open_constants = [tape = Tape(machine.open_constants), own = spec.open_values,
                            time_scale = spec.time_scale](const double* given) {
    std::vector<double> values = own;
    if (given != nullptr) std::copy_n(given, values.size(), values.begin());
    values.push_back(time_scale);
    return tape({}, values);
  };
  return program;
}

}  // namespace patina::detail::formula
