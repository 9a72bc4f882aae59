#include "host/decisions/actions/stay_runner.hpp"

#include <algorithm>

#include "host/math/sobol.hpp"
#include "host/models/language/substitute.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using formula::Expr;

/// The first even draw chooses among the random jumps, and these serve the one that is ordered.
/// Jumps at dates share the rest.
constexpr std::size_t draws_of_an_order = 4;
constexpr double tightest_tolerance = 1e-7;

std::vector<Expr> draws_of(const PdmpSpec::Jump& jump, const ManagedProcess& process) {
  std::vector<Expr> values;
  values.reserve(jump.assignments.size());
  for (const auto& [place, value] : jump.assignments) values.push_back(process.of(value));
  std::vector<Expr> draws = ancestry(values);
  std::erase_if(draws, [](Expr part) { return part.op() != Op::draw; });
  std::ranges::sort(draws, {}, &Expr::id);
  return draws;
}

/// Variables from `first` up to `end` take the place of its first draws. Returns the next that is
/// free.
std::size_t give_draws(PdmpSpec::Jump& jump, std::size_t first, std::size_t end,
                       const ManagedProcess& process) {
  formula::Frame given;
  for (const Expr draw : draws_of(jump, process)) {
    if (first < end) given.set(draw, process.variable(first++));
  }
  for (auto& [place, value] : jump.assignments) substitute(given, value, *process.graph);
  for (Formula& value : jump.values) substitute(given, value, *process.graph);
  return first;
}

/// Has the random jumps wait for orders. Returns their rates, and sets `draws` if another may draw.
std::vector<Expr> order_jumps(ManagedProcess& process, std::size_t first_draw, bool& draws) {
  const std::size_t actions = process.first_own_jump - process.first_action,
                    first_dated = first_draw + 1 + draws_of_an_order;
  const Expr zero = process.graph->constant(0);
  std::vector<Expr> rates;  // each with those before it
  for (std::size_t i = 0, free = first_dated; PdmpSpec::Jump & jump : process.spec.jumps) {
    const bool is_action = i >= process.first_action && i < process.first_own_jump;
    if (!jump.rate) draws = draws || jump.delay || (i > 0 && !draws_of(jump, process).empty());
    if (jump.rate || is_action) give_draws(jump, first_draw + 1, first_dated, process);
    if (!jump.calendar.dates.empty())
      free = give_draws(jump, free, first_draw + StayRunner::even_draws, process);
    ++i;
    if (!jump.rate) continue;
    rates.push_back((rates.empty() ? zero : rates.back()) + process.of(*jump.rate));
    jump.when = {
        jump.rate->place, jump.rate->text,
        equal(process.variable(process.order), static_cast<double>(actions + rates.size())).id};
    jump.assignments.emplace_back(process.order, Formula{"", "", zero.id});
    jump.rate.reset(), jump.unit_rates.clear();
  }
  return rates;
}

/// An order of -1 becomes that of the random jump which the draw picks.
Expr choose_jump(Expr order, Expr draw, std::span<const Expr> rates, std::size_t actions) {
  Expr chosen = order;
  for (std::size_t i = rates.size(); i-- > 0;) {
    const Expr total{order.graph, rates.back().id}, so_far{order.graph, rates[i].id};
    chosen = select(order < 0 && 0 < total && total * make(Op::uniform_of, draw) <= so_far,
                    static_cast<double>(actions + i + 1), chosen);
  }
  return chosen;
}

}  // namespace

StayRunner::StayRunner(const ActedModel& model, const Relevance& relevance) {
  ManagedProcess process(model, 0);
  PdmpSpec& spec = process.spec;
  spec.tolerance = std::min(spec.tolerance, tightest_tolerance);
  const Expr zero = process.graph->constant(0);
  const std::size_t first_draw = spec.variables.size();
  while (spec.variables.size() < first_draw + even_draws) process.add_variable();

  const std::vector<Expr> rates = order_jumps(process, first_draw, ends_at_random);
  const Expr rate = rates.empty() ? zero : rates.back();
  const std::size_t exposure = process.add_variable(rate + model.discount_rate);
  const Expr survival = exp(-process.variable(exposure));
  for (const Expr flux :
       {zero + 1, model.running_cost ? process.of(*model.running_cost) : zero, rate})
    process.add_variable(flux * survival);

  formula::Stepper stepper(spec, Precision::float64);
  formula::Machine& machine = stepper.machine;
  formula::Additions& additions = stepper.additions;
  std::vector<Expr> state{stepper.motion.time, stepper.motion.stay};
  state.insert(state.end(), stepper.motion.variables.begin(), stepper.motion.variables.end());
  state.insert(state.end(), stepper.dates_passed.begin(), stepper.dates_passed.end());
  // A start begins a stay, which resets its time and the flows. Copies of the state undo that.
  std::vector<Expr> copies;
  copies.reserve(state.size());
  for (const Expr given : state)
    additions.at_start.set(given, copies.emplace_back(machine.new_field()));
  const auto row_of = [](std::size_t variable) { return 2 + static_cast<Index>(variable); };
  rows.order = row_of(process.order), rows.renewal = row_of(process.renewal),
  rows.renewals = row_of(process.renewals);
  rows.born = row_of(process.born), rows.paid = row_of(process.paid),
  rows.first_draw = row_of(first_draw);
  rows.exposure = row_of(exposure), rows.duration = rows.exposure + 1,
  rows.running_cost = rows.exposure + 2, rows.jump_chance = rows.exposure + 3;
  const auto given = [&](Index& row) {
    return row = std::ssize(state), state.emplace_back(machine.new_field());
  };
  const Expr most_exposure = given(rows.most_exposure), most_cost = given(rows.most_cost),
             longest = given(rows.longest);
  const Expr offset = given(rows.offset), spacing = given(rows.spacing),
             growth = given(rows.growth), knee = given(rows.knee), last = given(rows.last_point);
  const Expr points = given(rows.points), jumped = given(rows.jumped), passed = machine.new_field();
  row_of_field_.resize(machine.fields());
  for (Index row = 0; const Expr field : state) row_of_field_[field_number(field)] = row++;
  for (Index row = 0; const Expr field : copies) row_of_field_[field_number(field)] = row++;
  rows.progress = std::ssize(state), rows.count = rows.progress + 1;
  state.push_back(relevance.progress ? stepper.of(*relevance.progress) : machine.never());

  const Expr order = field_of(stepper, process.order);
  const Expr chosen =
      choose_jump(order, field_of(stepper, first_draw), rates, model.actions.size());
  const Expr began = machine.new_field(), time = stepper.motion.time;
  additions.start = formula::Additions::resumed;
  additions.at_start.set(order, additions.at_start(chosen)).set(passed, 0).set(began, time);
  additions.at_jump.set(jumped, 1);
  process.add_renewals(stepper);

  const Expr bend = max(passed - 1 - knee, 0),
             point_time = min(offset + (passed - 1) * spacing + growth * bend * bend, last);
  const Expr next =
      select(passed < points, began + select(equal(passed, 0), 0, point_time), HUGE_VAL);
  const Expr is_spent =
      most_exposure <= field_of(stepper, exposure) || most_cost <= field_of(stepper, exposure + 2);
  const formula::PhaseId point = machine.new_phase();
  machine[point].reports = {to_channel(machine.always(), Channel::trace, state)};
  machine[point].routes = {
      {machine.always(), stepper.settle, formula::Frame().set(passed, passed + 1)}};
  additions.guards = {is_spent};
  additions.stops = {next, began + longest};
  additions.after_jumps = {stepper.ending(0 < jumped, 0, 0),
                           {next <= time, point},
                           stepper.ending(is_spent || began + longest <= time, 0, 0)};
  additions.reported = state;
  program_ = std::make_unique<HostProgram>(stepper);
}

WholeStates StayRunner::run(const WholeStates& states, std::uint64_t seed,
                            const PointListener& on_point) const {
  WholeStates ends(rows.count, states.cols());
  if (states.cols() == 0) return ends;
  program_->run(
      {seed, HUGE_VAL}, {0, static_cast<std::uint64_t>(states.cols())},
      [&](Channel channel, std::size_t path, std::span<const double> values) {
        if (channel == Channel::trace) return on_point(path, values);
        if (values[end_cause] == fault_cause)
          throw ComputationError(program_->describe_fault(values, "a sampled path"));
        if (values[end_time] < 0)
          throw ComputationError(
              "a flow ran out of steps before its next jump. Give a maintenance.discount_rate, or "
              "check model.integrator.");
        std::ranges::copy(values.subspan(program_->first_reported()),
                          ends.col(static_cast<Index>(path)).data());
      },
      [&](std::size_t path, std::uint32_t field) {
        return states(row_of_field_[field], static_cast<Index>(path));
      });
  return ends;
}

void StayRunner::clear(Eigen::Ref<WholeStates> states) const {
  for (const Index row : {rows.order, rows.renewals, rows.paid, rows.exposure, rows.duration,
                          rows.running_cost, rows.jump_chance, rows.points, rows.jumped})
    states.row(row).setZero();
  for (const Index row : {rows.most_exposure, rows.most_cost, rows.longest})
    states.row(row).setConstant(HUGE_VAL);
}

WholeStates StayRunner::new_states(Index count, std::uint64_t seed) const {
  WholeStates states = WholeStates::Zero(rows.count, count);
  clear(states);
  states.row(rows.renewal).setOnes();
  stratify(states, seed);
  states = run(states, seed);
  clear(states);
  return states;
}

void StayRunner::stratify(Eigen::Ref<WholeStates> states, std::uint64_t seed) const {
  static const Sobol sobol(even_draws);
  RandomStream random(seed, RandomStream::sampling);
  Eigen::RowVectorXd offsets(states.cols());
  for (Index draw = 0; draw < even_draws; ++draw) {
    sobol.fill(static_cast<std::size_t>(draw), Sobol::Scramble(random), 0,
               {offsets.data(), static_cast<std::size_t>(offsets.size())});
    states.row(rows.first_draw + draw) = offsets;
  }
}

}  // namespace patina::detail
