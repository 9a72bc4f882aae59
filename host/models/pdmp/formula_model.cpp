#include "host/models/pdmp/formula_model.hpp"

#include "host/base/files/sealed_file.hpp"
#include "host/models/pdmp/formula_paths.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "host/study/model_fields.hpp"

namespace patina::detail {
namespace {

Event event_of_end(std::span<const double> end) {
  if (end[end_cause] == fault_cause) return Event::fault;
  if (end[end_time] < 0) return Event::unfinished;
  return end[end_time] == censored_time ? Event::censored : Event::failure;
}

}  // namespace

FormulaModel::FormulaModel(PdmpSpec spec, std::string description)
    : StudyModel({std::move(description)}), spec_(std::move(spec)) {
  for (const auto& variable : spec_.variables) facts.state_names.push_back(variable.name);
}

void FormulaModel::list_fields(ModelFields& fields) const {
  fields.add_as_written(spec_.json, "formulas", spec_.essence);
}

Runnable FormulaModel::runnable(const Output& output, Precision precision) const {
  return runnable_formulas(simulated(), output, precision);
}

Tracer FormulaModel::tracer(const Output& output, Precision precision) const {
  formula::Stepper stepper(simulated(), precision);
  add_state_reports(stepper, output);  // its stops shape the steps
  stepper.additions.traces_points = true;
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
                     add(event_of_end(values), values.subspan(formula::end_age));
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

void FormulaModel::write_settings(SealedWriter& writer, int format) const {
  writer(spec_.tolerance, format == 1 ? format_1_tolerance() : spec_.absolute_tolerance,
         spec_.max_jumps, spec_.max_steps);
}

}  // namespace patina::detail
