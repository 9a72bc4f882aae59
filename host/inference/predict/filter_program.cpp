#include "host/inference/predict/filter_program.hpp"

#include <algorithm>
#include <numbers>

#include "host/inference/given_fields.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "host/study/records.hpp"

namespace patina::detail {
namespace {

using formula::Expr;
using formula::Frame;

constexpr std::size_t longest_tape = 32;
constexpr double log_root_two_pi = 0.9189385332046728;

Expr normal_cdf(Expr z) { return 0.5 * make(Op::erfc, -z / std::numbers::sqrt2); }

Expr log_normal_cdf(Expr z) {
  return select(z < -30, -0.5 * z * z - log(abs(z)) - log_root_two_pi, log(normal_cdf(z)));
}

/// Each becomes a jump that is forced once a new variable, the last, holds its number.
void add_repairs(InspectedModel& model, const std::vector<std::string>& names) {
  PdmpSpec& spec = model.spec;
  const auto graph = std::make_shared<formula::Graph>(*spec.graph);
  const std::size_t place = spec.variables.size();
  const Formula none{"", "", graph->constant(0).id};
  spec.variables.push_back({"", none, {}, {}, PdmpSpec::Variable::memory});
  const Expr due = graph->input(first_variable_input + static_cast<std::uint32_t>(place));
  for (double number = 0; const std::string& name : names) {
    const auto given = std::ranges::find(model.repairs, name, &PdmpSpec::Jump::name);
    const Expr is_due = equal(due, ++number);
    if (given == model.repairs.end()) continue;
    PdmpSpec::Jump& jump = spec.jumps.emplace_back(*given);
    jump.when = {jump.place, name, is_due.id};
    jump.assignments.emplace_back(place, none);
  }
  spec.graph = graph;
}

class FilterWriter {
 public:
  FilterWriter(const InspectedModel& model, FilterProgram& program)
      : stepper(model.spec, Precision::float64), model_(model), program_(program) {}

  void write_sightings(std::size_t most, bool has_repairs) {
    const double first = machine_.graph.store(std::vector(3 * most + 1, HUGE_VAL));
    program_.first_sighting = static_cast<std::size_t>(first);
    const auto entry = [&](double offset) { return lookup(3 * passed_ + (first + offset)); };
    const Expr time = entry(0), kind = entry(1), value = entry(2);
    const auto is = [&](Sighting::SightingKind one) {
      return equal(kind, static_cast<double>(one));
    };
    const auto given = [&](const std::optional<Formula>& formula) {
      return formula ? stepper.of(*formula) : machine_.always();
    };
    const Expr error = given(model_.error), found = given(model_.detection);
    const Expr z = (value - given(model_.observed)) / error, chance = min(max(found, 0), 1);
    const Expr is_measured = kind <= double{Sighting::above};
    const Expr of_reading =
        select(is(Sighting::reading), -0.5 * z * z - log(error) - log_root_two_pi,
               log_normal_cdf(select(is(Sighting::below), z, -z)));
    Frame frame;
    frame.set(passed_, passed_ + 1)
        .set(log_before, log_before + log_last)
        .set(log_last, select(is_measured, of_reading + log(chance),
                              select(is(Sighting::not_found), log(1 - chance), 0)))
        .set(chance_below, normal_cdf(z))
        .set(chance_found, chance);
    if (has_repairs)
      frame.set(stepper.motion.variables.back(), select(is(Sighting::repair), value + 1, 0));

    formula::Checks readings(machine_.graph, stepper.culprits), finds = readings;
    if (model_.observed) readings.assigned(*model_.observed, {});
    if (model_.error) readings.require({formula::Culprit::bad_sd, *model_.error}, 0 < error, error);
    if (model_.detection)
      finds.require({formula::Culprit::bad_chance, *model_.detection}, abs(found - 0.5) <= 0.500001,
                    found);
    const formula::PhaseId sight = machine_.new_phase();
    machine_[sight].routes = {stepper.fault(is_measured, readings),
                              stepper.fault(kind <= double{Sighting::not_found}, finds),
                              {machine_.always(), stepper.settle, frame}};
    stepper.additions.stops.push_back(time);
    stepper.additions.after_jumps = {{target <= passed_, rest},
                                     {time <= stepper.motion.time, sight}};
  }

  /// Once the stepper has written its phases. The start becomes one that any member can go back to.
  void rewrite(const Frame& open, std::size_t members) {
    const formula::PhaseId begin = machine_.new_phase();
    Frame anew, blank;
    for (const Expr field : {passed_, log_before, log_last, taped, is_unborn}) anew.set(field, 0);
    machine_[rest].routes = {{0 < is_unborn, begin, anew},
                             {target <= passed_, rest},
                             {machine_.always(), stepper.settle}};
    machine_[begin] = std::exchange(machine_[stepper.start], {});
    const auto later = std::ranges::count_if(machine_.phases(),
                                             [](const auto& one) { return !one.draws.empty(); });
    program_.draws_later = later > (machine_[begin].draws.empty() ? 0 : 1);
    program_.tape_length =
        program_.draws_later ? longest_tape : std::min(machine_[begin].draws.size(), longest_tape);
    program_.first_tape = static_cast<std::size_t>(
        machine_.graph.store(std::vector<double>(members * program_.tape_length + 1)));
    for (formula::PhaseDraft& phase : machine_.phases())
      tape_draws(phase), substitute_in(phase, open);
    for (std::uint32_t field = 0; field < machine_.fields(); ++field)
      blank.set(machine_.graph.input(field), 0);
    blank.set(is_unborn, 1).set(target, HUGE_VAL);  // so that a GPU's trial follows a path
    machine_[stepper.start].routes = {{machine_.always(), rest, blank}};
  }

  formula::Stepper stepper;

 private:
  void tape_draws(formula::PhaseDraft& phase) {
    if (phase.draws.empty()) return;
    const auto length = static_cast<double>(program_.tape_length);
    Frame given;
    double count = 0;
    for (Expr& draw : phase.draws) {
      const Expr stated = std::exchange(draw, machine_.graph.new_draw()), place = taped + count++;
      const Expr score =
          lookup(tape_row * length + min(place, length) + static_cast<double>(program_.first_tape));
      given.set(stated,
                count > length ? draw : select(place < length, draw_at_normal(score), draw));
    }
    substitute_in(phase, given);
    for (formula::Route& route : phase.routes) route.frame.set(taped, taped + count);
  }

  const InspectedModel& model_;
  FilterProgram& program_;
  formula::Machine& machine_ = stepper.machine;
  const Expr passed_ = machine_.new_field();

 public:
  const formula::PhaseId rest = machine_.new_phase();
  const Expr target = machine_.new_field(), tape_row = machine_.new_field(),
             is_unborn = machine_.new_field(), taped = machine_.new_field(),
             log_before = machine_.new_field(), log_last = machine_.new_field(),
             chance_below = machine_.new_field(), chance_found = machine_.new_field();
};

}  // namespace

FilterProgram::FilterProgram(InspectedModel model, const std::vector<std::string>& repairs,
                             const std::vector<std::size_t>& shown, std::size_t most_sightings,
                             std::size_t members) {
  if (!repairs.empty()) add_repairs(model, repairs);
  FilterWriter writer(model, *this);
  formula::Stepper& stepper = writer.stepper;
  writer.write_sightings(most_sightings, !repairs.empty());
  std::vector<Expr> values{stepper.motion.time, writer.target,       writer.tape_row,
                           writer.is_unborn,    writer.taped,        writer.log_before,
                           writer.log_last,     writer.chance_below, writer.chance_found};
  const Frame as_fields = open_as_fields(stepper, values);
  if (model.observed) values.push_back(as_fields(stepper.of(*model.observed)));
  for (const std::size_t state : shown) values.push_back(as_fields(value_of_state(stepper, state)));

  stepper.additions.explains = true;
  stepper.additions.rewrite = [&] { writer.rewrite(as_fields, members); };
  const formula::Pauses& pauses =
      stepper.additions.pauses.emplace(formula::Pauses{.before = writer.rest, .shown = values});
  legs = legs_of(stepper, pauses);
  describe_fault = fault_describer(stepper, 0);
  end_width = pauses.layout.end_width;
  auto column = pauses.shown_columns.begin() + 1;
  for (std::size_t* const own : {&target, &tape_row, &is_unborn, &taped, &log_before, &log_last,
                                 &chance_below, &chance_found})
    *own = *column++;
  open.assign(column, column + std::ssize(model.spec.open_values));
  states.assign(column + std::ssize(open), pauses.shown_columns.end());
  wait = pauses.column_of(stepper.next_jump()[0]), pick = pauses.column_of(stepper.next_jump()[1]);
}

}  // namespace patina::detail
