// What a path does at an instant: it starts, jumps, fails or goes on.
#include "host/models/pdmp/stepping/stepper.hpp"

#include <algorithm>

namespace patina::detail::formula {
namespace {

/// With more kinds of jump, each would not repay its own copy of the tests that follow it.
constexpr std::size_t few_jumps = 16;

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
}

void Stepper::plan_jumps() {
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    JumpPlan plan{&jump, machine.new_phase()};
    if (jump.rate) {
      plan.rate = of(*jump.rate);
    } else if (jump.when) {
      plan.condition = of(*jump.when) && change_by_order(jump).value_or(machine.always());
    } else {
      const Expr passed = dates_passed.emplace_back(machine.new_field());
      plan.dates_passed = passed;
      plan.date = next_date(jump, passed);
    }
    jumps_.push_back(plan);
  }
}

/// In single precision a period is split in two, so that its multiples round as they would if they
/// were written out.
Expr Stepper::next_date(const PdmpSpec::Jump& jump, Expr passed) {
  if (!jump.period) {
    const double first = machine.graph.store(jump.dates);
    machine.graph.store(std::array{HUGE_VAL});
    return lookup(first + passed);
  }
  const double period = *jump.period, skipped = std::round(jump.dates.front() / period);
  if (!machine.is_single || skipped > 1e6 || period > machine.huge())
    return jump.dates.front() + passed * period;
  const double leading = static_cast<float>(period);
  const Expr count = passed + skipped;
  return make(Op::multiply_add, count, leading,
              count * (period - leading) + (jump.dates.front() - skipped * period));
}

Expr Stepper::has_event() {
  Expr is_due = machine.never();
  for (const PdmpSpec::Failure& failure : spec.failures) is_due = is_due || of(failure.when);
  for (const JumpPlan& jump : jumps_) {
    if (jump.condition) is_due = is_due || *jump.condition;
    if (jump.date) is_due = is_due || *jump.date <= motion.time;
  }
  return is_due;
}

/// An order, once obeyed, does not fire again while its condition lasts.
std::optional<Expr> Stepper::change_by_order(const PdmpSpec::Jump& jump) {
  Expr changes = machine.never();
  for (const auto& [variable, value] : jump.assignments)
    changes = changes || !equal(of(value), motion.variables[variable]);
  const bool is_an_order =
      !jump.assignments.empty() && !motion.varies(changes) && draws_in({&changes, 1}).empty();
  return is_an_order && jump.when ? std::optional(changes) : std::nullopt;
}

const Stepper::JumpPlan* Stepper::steady_jump() const {
  if (random_jumps() != 1 || thins_ || motion.has_odes()) return nullptr;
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
    if (thins_) values[end_stays] = turn_;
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
  draft.turn = phase == start ? machine.never() : thins_ ? turn_ : stays;
  frame.set(turn_, draft.turn + 1);
  const auto drawn = [&] { return draft.draws.emplace_back(machine.graph.new_draw()); };
  if (random_jumps() > 0) frame.set(budget_, -make(Op::log_uniform_of, drawn()));
  if (phase == candidate_ || (random_jumps() > 1 && !thins_))
    frame.set(pick_, min(make(Op::uniform_of, drawn()), 1 - epsilon_ / 2));
  return frame;
}

void Stepper::trace(PhaseId phase, Expr when, Sight sight, const Frame& frame) {
  if (!additions.traces_points) return;
  std::vector<Expr> values{machine.graph.constant(static_cast<int>(sight)), motion.time};
  values.insert(values.end(), motion.variables.begin(), motion.variables.end());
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
  for (std::size_t mode = spec.failures.size(); mode-- > 0;) {
    const Expr when = of(spec.failures[mode].when);
    checks.require({Culprit::not_a_number, spec.failures[mode].when}, is_decided(when));
    const auto number = static_cast<double>(mode);
    cause = fails.is(0) ? machine.graph.constant(number) : select(when, number, cause);
    fails = fails || when;
  }
  for (const JumpPlan& jump : jumps_) {
    if (const auto& when = jump.given->when)
      checks.require({Culprit::not_a_number, *when}, is_decided(of(*when)));
  }
  routes.push_back(fault(machine.always(), checks));
  routes.push_back(ending(fails, motion.time, additions.failure_cause.value_or(cause)));
  add(additions.before_jumps);
  if (!jumps_.empty())
    routes.push_back(ending(static_cast<double>(spec.max_jumps + 1) < stays, unfinished_time, 0));
  for (const JumpPlan& jump : jumps_) {
    if (jump.condition) routes.push_back({*jump.condition, jump.phase});
    if (jump.date) routes.push_back({*jump.date <= motion.time, jump.phase});
  }
  add(additions.after_jumps);
  const bool is_static = jumps_.empty() && guards_.empty() && additions.stops.empty();
  routes.push_back(ending(is_static ? machine.always() : machine.graph.horizon() <= motion.time,
                          censored_time, 0));
  routes.push_back({machine.always(), step, motion.switches.settings()});
}

void Stepper::write_start() {
  Frame frame =
      motion.at_start().set(stays, 1).set(steps, 0).set(guessed_time, 0).set(at_this_instant_, 0);
  Checks checks = new_checks();
  if (additions.start == Additions::anew) {
    std::vector<Expr> values;
    frame.set(motion.time, 0);
    for (const Expr passed : dates_passed) frame.set(passed, 0);
    for (const PdmpSpec::Variable& variable : spec.variables) {
      frame.set(motion.variables[values.size()], of(variable.initial));
      values.push_back(of(variable.initial));
      checks.assigned(variable.initial, {});
    }
    for (const NodeId draw : spec.start_draws)
      machine[start].draws.push_back({&machine.graph, draw});
    if (spec.start_draws.empty()) machine[start].draws = draws_in(values);
  }
  frame = with_fresh_draws(start, motion.restarted(frame, checks));

  // Steps soon find their own length. The rate or the first stop gives them the unit of time.
  const Expr rate = frame(total_rate()),
             room = frame.then(additions.at_start)(next_stop() - motion.time);
  const Expr span =
      select(1e-29 < rate && rate < 1e29, 16 / rate,
             select(0 < room && room<1e29, room, spec.time_scale> 0 ? spec.time_scale : 1));
  frame.set(proposal_, motion.has_odes() ? span / 256 : 4 * span);
  frame = frame.then(additions.at_start);

  trace(start, machine.always(), Sight::start, frame);
  machine[start].routes.push_back(fault(machine.always(), checks, frame));
  for (const Route& route : machine[settle].routes)
    machine[start].routes.push_back(route.after(frame));
  if (const JumpPlan* const jump = steady_jump()) {
    std::vector<Route>& routes = machine[start].routes;
    routes.pop_back();
    const Route stay = plain_stay(start, *jump, frame);
    routes.insert(routes.end(), {{!stay.when, step, frame}, stay});
  }
}

/// Adds the routes of a path that cannot simply go on after the jump, and returns its state.
Frame Stepper::add_jump(const JumpPlan& jump, Expr when, const Frame& before) {
  PhaseDraft& draft = machine[jump.phase];
  std::vector<Expr> values;
  values.reserve(jump.given->assignments.size());
  for (const auto& [variable, value] : jump.given->assignments) values.push_back(of(value));
  Frame drawing = before;
  for (const Expr draw : draws_in(values))
    drawing.set(draw, draft.draws.emplace_back(machine.graph.new_draw()));

  Checks checks = new_checks();
  Frame frame = before.with(stays, before(stays) + 1);
  for (const auto& [variable, value] : jump.given->assignments) {
    frame.set(motion.variables[variable], drawing(of(value)));
    checks.assigned(value, drawing);
  }
  if (jump.dates_passed) frame.set(*jump.dates_passed, before(*jump.dates_passed) + 1);
  if (jump.given->when) {
    const Expr is_instant = motion.stay <= 64 * epsilon_ * motion.time + 1e-25;
    frame.set(at_this_instant_, before(select(is_instant, at_this_instant_ + 1, 0)));
    checks.require({Culprit::piling_up, *jump.given->when},
                   before(at_this_instant_) < max_jumps_at_one_instant);
  }
  frame = with_fresh_draws(jump.phase, motion.restarted(frame, checks)).then(additions.at_jump);

  trace(jump.phase, when, Sight::flow, before);
  trace(jump.phase, when && checks.all_hold(), Sight::jump, frame);
  Expr must_settle = jumps_.size() <= few_jumps ? machine.never() : machine.always();
  for (const Route& route : machine[settle].routes) {
    if (route.target != step) must_settle = must_settle || route.when;
  }
  draft.routes.push_back(fault(machine.always(), checks, before));
  draft.routes.push_back({frame(must_settle), settle, frame});
  return frame;
}

/// Where one jump at a constant rate follows another, a path takes whole stays without leaving the
/// jump's phase: two at a time, if one block has the draws for both.
void Stepper::write_jump(const JumpPlan& jump) {
  PhaseDraft& draft = machine[jump.phase];
  Frame frame = add_jump(jump, machine.always(), {});
  if (&jump != steady_jump()) return draft.routes.push_back({machine.always(), step, frame});

  for (bool again = 2 * draft.draws.size() <= draws_per_block;; again = false) {
    const Route stay = plain_stay(jump.phase, jump, frame);
    draft.routes.push_back({!stay.when, step, frame});
    if (!again) return draft.routes.push_back(stay);
    frame = add_jump(jump, takes_no_route(jump.phase), stay.frame);
  }
}

Program Stepper::finish() {
  if (!additions.jumps) jumps_.clear();
  add_guards();
  thins_ = motion.varies(total_rate());

  write_settle();
  write_start();
  for (const JumpPlan& jump : jumps_) write_jump(jump);
  write_flow();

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
  return machine.assemble();
}

}  // namespace patina::detail::formula
