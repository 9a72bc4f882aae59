#include "host/models/pdmp/formula_legs.hpp"

#include "host/models/pdmp/stepping/guidance.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "host/models/shared/population_chains.hpp"
#include "kernels/cuda/listing.hpp"

namespace patina::detail {

LegModel legs_of(formula::Stepper& stepper, const formula::Pauses& pauses) {
  const Program program = stepper.finish();
  LegModel model{on_both_back_ends(program),
                 program.legs.width,
                 {pauses.shown_columns.front(),
                  {pauses.shown_columns.begin() + 1, pauses.shown_columns.end()},
                  pauses.phase_column},
                 pauses.draws_at_birth,
                 pauses.draws_later};
  model.runnable.has_legs = true;
  model.runnable.layout = program.layout;
  model.runnable.seconds_to_compile = seconds_to_compile(program);
  model.runnable.failure_modes.clear();
  for (const PdmpSpec::Failure& failure : stepper.spec.failures)
    model.runnable.failure_modes.push_back(failure.name);
  return model;
}

FaultDescriber fault_describer(const formula::Stepper& stepper, std::size_t notes) {
  return [spec = stepper.spec, culprits = stepper.culprits, notes](std::span<const double> end) {
    if (end[end_cause] != fault_cause)
      return std::string(
          "a sampled path ran out of steps or jumps. Raise model.max_steps and "
          "model.max_jumps, or set a shorter output.horizon.");
    return formula::describe_fault(spec, culprits, end.subspan(notes), "a sampled path");
  };
}

LegModel formula_legs(const PdmpSpec& spec, const Output& output, Precision precision) {
  formula::Stepper stepper(spec, precision);
  add_state_reports(stepper, output);
  const formula::Pauses& pauses =
      stepper.additions.pauses.emplace(formula::Pauses{.shown = {stepper.motion.time}});
  LegModel model = legs_of(stepper, pauses);
  std::vector<formula::Expr> fields = stepper.motion.variables;
  fields.insert(fields.end(), stepper.dates_passed.begin(), stepper.dates_passed.end());
  fields.push_back(stepper.motion.stay);
  for (const formula::Expr field : fields) {
    if (const auto column = pauses.column_of(field)) model.state.others.push_back(*column);
  }
  return model;
}

GuidedLegs guided_formulas(const PdmpSpec& spec, bool explains) {
  formula::Stepper stepper(spec, Precision::float64);
  const formula::Guidance guidance(stepper);
  stepper.additions.explains = explains;
  const formula::Pauses& pauses = guidance.pauses;
  GuidedLegs legs{legs_of(stepper, pauses), guidance.layout};
  legs.cell_column = legs.model.state.others.back();
  legs.model.state.others.pop_back();
  legs.band_columns = end_value_count + pauses.notes.size() - note_bands;
  legs.ways = guidance.ways;
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    legs.random_jumps += jump.rate ? 1 : 0;
    legs.has_flowing_rate.push_back(jump.rate && stepper.motion.varies(stepper.of(*jump.rate)));
  }
  legs.end_width = pauses.layout.end_width;
  if (explains) legs.describe_fault = fault_describer(stepper, pauses.notes.size());
  return legs;
}

GuidedLegs GuidedAsFormulas::guided(const Output& output, bool explains) const {
  PdmpSpec spec = formulas();
  spec.time_scale = output.times.back();
  return guided_formulas(spec, explains);
}

/// A chain pauses at its birth and as each stay begins. A cell holds those with like times left on
/// their clocks.
std::unique_ptr<JumpChains> formula_chains(PdmpSpec spec, const Output& output,
                                           double typical_length, const Control& control) {
  using formula::Expr;
  const auto most_jumps = static_cast<std::uint64_t>(spec.max_jumps);
  spec.max_jumps += max_stays;  // the chains keep to the limit themselves
  formula::Stepper stepper(spec, Precision::float64);
  formula::Machine& machine = stepper.machine;
  const Expr is_new = add_stay_flag(stepper), is_born = machine.new_field();
  const Expr time = stepper.motion.time;
  const formula::PhaseId rest = machine.new_phase();
  machine[rest].routes = {
      {machine.always(), stepper.settle, formula::Frame().set(is_new, 0).set(is_born, 0)}};
  formula::Additions& additions = stepper.additions;
  additions.explains = true;
  additions.at_start.set(is_born, 1);
  additions.at_once = {{is_born, rest}};
  additions.after_jumps = {{is_new, rest}};

  formula::Pauses& pauses =
      additions.pauses.emplace(formula::Pauses{.before = rest, .shown = {time}});
  if (spec.uses_time || output.horizon) pauses.shown.push_back(time);
  for (std::size_t i = 0; const Expr value : stepper.motion.variables) {
    const auto role = spec.variables[i++].role;
    pauses.shown.push_back(role == PdmpSpec::Variable::clock
                               ? select(value < HUGE_VAL, value - time, 0)
                           : role == PdmpSpec::Variable::tally ? machine.never()
                                                               : value);
  }
  pauses.shown.insert(pauses.shown.end(), stepper.dates_passed.begin(), stepper.dates_passed.end());

  ChainSource source{legs_of(stepper, pauses), horizon_of(output), typical_length};
  source.legs.most_legs = most_jumps;
  source.coordinates = source.legs.state.others.size();
  source.describe = [](std::uint32_t, std::span<const double> state, double* point) {
    std::ranges::copy(state, point);
    return 0;
  };
  source.end_width = pauses.layout.end_width;
  source.describe_fault = fault_describer(stepper, 0);
  return population_chains(std::move(source), control);
}

}  // namespace patina::detail
