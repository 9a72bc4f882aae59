#include "host/models/pdmp/formula_model.hpp"

#include "host/base/files/sealed_file.hpp"
#include "host/formula/tape.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/formula_legs.hpp"
#include "host/models/pdmp/formula_paths.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "host/study/model_fields.hpp"

namespace patina::detail {
namespace {

/// Of each component.
constexpr std::size_t traced_units = 10;

Event event_of_end(std::span<const double> end) {
  if (end[end_cause] == fault_cause) return Event::fault;
  if (end[end_time] < 0) return Event::unfinished;
  return end[end_time] == censored_time ? Event::censored : Event::failure;
}

}  // namespace

FormulaModel::FormulaModel(PdmpSpec spec, std::string description)
    : StudyModel({std::move(description)}), spec_(std::move(spec)) {
  for (const auto& variable : std::span(spec_.variables).first(spec_.stated_variables()))
    facts.state_names.push_back(variable.name);
  for (const auto& [name, value] : spec_.observed) facts.state_names.push_back(name);
}

std::vector<std::size_t> FormulaModel::traced_states() const {
  std::vector<std::size_t> states;
  for (std::size_t i = 0, stated = spec_.stated_variables(); i < facts.state_names.size(); ++i) {
    if (i >= stated || spec_.variables[i].unit < traced_units) states.push_back(i);
  }
  return states;
}

TraceLabels FormulaModel::trace_labels() const {
  TraceLabels labels;
  for (const std::size_t state : traced_states()) labels.values.push_back(facts.state_names[state]);
  return labels;
}

void FormulaModel::list_fields(ModelFields& fields) const {
  fields.add_as_written(spec_.json, "formulas", spec_.essence);
}

Runnable FormulaModel::runnable(const Output& output, Precision precision) const {
  Runnable model = runnable_formulas(spec_of_paths(), output, precision);
  if (open_) model.dates = formula::dates_around(spec_, output.times);
  model.seconds_to_compile /= static_cast<double>(runs_);
  return model;
}

LegModel FormulaModel::legs(const Output& output, Precision precision) const {
  return formula_legs(spec_of_paths(), output, precision);
}

PdmpSpec FormulaModel::spec_of_paths() const {
  if (!open_) return simulated();
  PdmpSpec spec = *open_;
  spec.integrator = spec_.integrator;
  spec.may_be_costly = spec_.may_be_costly;
  spec.tolerance = spec_.tolerance;
  spec.time_scale = spec_.time_scale;
  return spec;
}

std::shared_ptr<const StudyModel> FormulaModel::with_paths_of(const StudyData& open,
                                                              std::size_t runs) const {
  const auto changed = copy();
  changed->open_ = std::make_shared<PdmpSpec>(open.view<FormulaModel>()->simulated());
  changed->spec_.uses_time = spec_.uses_time || changed->open_->uses_time;
  changed->runs_ = runs;
  return changed;
}

/// The reader builds a node for all that it checks, whether or not the model uses it.
std::function<std::vector<double>(std::span<const double>)> FormulaModel::open_checks() const {
  formula::Graph graph = *spec_.graph;
  std::vector<formula::Expr> parts;
  for (formula::NodeId id = 0; id < graph.size(); ++id) {
    if (graph[id].is_fixed && graph[id].op != Op::constant) parts.push_back({&graph, id});
  }
  return [tape = formula::Tape(parts)](std::span<const double> values) { return tape({}, values); };
}

Tracer FormulaModel::tracer(const Output& output, Precision precision) const {
  formula::Stepper stepper(simulated(), precision);
  add_state_reports(stepper, output);  // its stops shape the steps
  for (const std::size_t state : traced_states())
    stepper.additions.reported.push_back(value_of_state(stepper, state));
  stepper.additions.traced = stepper.additions.reported;
  stepper.additions.reported.insert(stepper.additions.reported.begin(), stepper.motion.time);
  return [program = std::make_shared<HostProgram>(stepper)](const Experiment& experiment,
                                                            std::uint64_t path) {
    std::vector<TrajectoryPoint> points;
    const auto add = [&](Event event, std::span<const double> values) {
      // A step's points are traced before it is known that an event cuts it short.
      while (!points.empty() && points.back().event == Event::flow &&
             points.back().time >= values[0] && event != Event::jump)
        points.pop_back();
      points.push_back({values[0], event, {values.begin() + 1, values.end()}});
    };
    program->run(experiment, {path, 1},
                 [&](Channel channel, std::size_t, std::span<const double> values) {
                   if (channel == Channel::end)
                     add(event_of_end(values), values.subspan(program->first_reported()));
                   if (channel != Channel::trace) return;
                   const auto sight = static_cast<formula::Sight>(values[0]);
                   add(sight == formula::Sight::flow   ? Event::flow
                       : sight == formula::Sight::jump ? Event::jump
                                                       : Event::start,
                       values.subspan(1));
                 });
    return points;
  };
}

std::shared_ptr<const StudyModel> FormulaModel::with_tolerance(double tolerance) const {
  const auto changed = copy();
  changed->spec_.tolerance = tolerance;
  return changed;
}

std::shared_ptr<const StudyModel> FormulaModel::with_time_scale(double time) const {
  const auto changed = copy();
  changed->spec_.time_scale = time;
  return changed;
}

std::shared_ptr<const StudyModel> FormulaModel::as_stiff() const {
  if (spec_.integrator != Integrator::automatic || !formula::traits_of(spec_).has_odes)
    return nullptr;
  const auto changed = copy();
  changed->spec_.integrator = Integrator::rosenbrock;
  return changed;
}

void FormulaModel::write_settings(SealedWriter& writer, int format) const {
  writer(spec_.tolerance, format == 1 ? format_1_tolerance() : spec_.absolute_tolerance,
         spec_.max_jumps, spec_.max_steps);
  for (const auto& [name, value] : spec_.observed) writer(checksum(name));
}

}  // namespace patina::detail
