// Simulates and replays the paths of a model from formulas.
#include "host/models/pdmp/formula_model.hpp"

#include <fmt/format.h>

#include "host/engine/state_summary.hpp"
#include "host/models/limit_state/inputs.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/models/pdmp/stepping/dates.hpp"
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail {
namespace {

using formula::Stepper;
using Amendment = std::function<void(Stepper&)>;

/// Enough to tell a path of a hundred operations from one of a million.
constexpr std::uint64_t paths_to_count = 8;

Runnable compiled(const PdmpSpec& spec, Precision precision, const Amendment& amend) {
  check_expansions(spec);
  Stepper stepper(spec, precision);
  amend(stepper);
  const Program built = stepper.finish();
  Runnable model = on_both_back_ends(built);
  model.layout = built.layout;
  model.has_outcomes = true;
  model.has_draws = built.layout.at_start + built.layout.per_block > 0;
  model.arithmetic = {precision, stepper.motion.has_odes() ? spec.tolerance : 0};
  model.operations_per_path = [built, paths = model.has_draws ? paths_to_count : 1](
                                  const Experiment& experiment, const Control& control) {
    return static_cast<double>(count_operations(built, experiment, {0, paths}, control.stop)) /
           static_cast<double>(paths);
  };
  if (spec.limit_state && !spec.limit_state->inputs.processes.empty()) model.default_paths /= 10;
  model.has_lifetime = !spec.failures.empty() && (!spec.limit_state || spec.uses_time);
  model.failure_modes.clear();
  for (const PdmpSpec::Failure& failure : spec.failures)
    model.failure_modes.push_back(failure.name);
  model.limits = fmt::format(
      "{} jumps or {} steps (model.max_jumps, model.max_steps; a stiff or chattering "
      "derivative uses up steps too)",
      spec.max_jumps, spec.max_steps);
  model.explain_fault = [=, limits = model.limits](const Experiment& experiment,
                                                   std::uint64_t path) {
    Stepper again(spec, precision);
    amend(again);
    const HostProgram program(again);
    const bool is_plain = experiment.given.values == nullptr;
    std::string message;
    program.run(
        experiment, {path, 1}, [&](Channel channel, std::size_t, std::span<const double> values) {
          if (channel != Channel::end) return;
          message = values[end_cause] == fault_cause
                        ? program.describe_fault(
                              values, is_plain ? fmt::format("path {}", path) : "a sampled path")
                        : "some sampled paths were stopped after " + limits + ".";
        });
    if (!is_plain) return message;
    const bool is_single = precision == Precision::float32;
    const bool is_tightened = !spec.tolerance_is_given && spec.tolerance < PdmpSpec().tolerance;
    return fmt::format(
        "{}{} To replay that path, simulate with: --seed {} --first-path {} --paths 1 --precision "
        "{}{} --trajectories path.csv",
        message,
        is_single ? " If a number has left single precision's range, use --precision double." : "",
        experiment.seed, path, is_single ? "single" : "double",
        is_tightened ? fmt::format(" --set model.tolerance={:g}", spec.tolerance) : "");
  };
  return model;
}

Event event_of_end(std::span<const double> end) {
  if (end[end_cause] == fault_cause) return Event::fault;
  if (end[end_time] < 0) return Event::unfinished;
  return end[end_time] == censored_time ? Event::censored : Event::failure;
}

}  // namespace

void check_expansions(const PdmpSpec& spec) {
  if (!spec.limit_state) return;
  const RandomInputs& inputs = spec.limit_state->inputs;
  for (std::size_t i = inputs.variables.size(); const Process& process : inputs.processes) {
    const std::string& place = spec.variables[i++].initial.place;
    if (process.expansion) continue;
    throw InputError(place +
                     ": the times span too many of its correlation lengths to simulate it. Give "
                     "output.times that end sooner, or use `patina solve --method phi2`.");
  }
}

Program simulation_program(const PdmpSpec& spec, const Output& output, Precision precision) {
  Stepper stepper(spec, precision);
  add_state_reports(stepper, output);
  return stepper.finish();
}

Runnable runnable_formulas(const PdmpSpec& spec, const Output& output, Precision precision) {
  Runnable model =
      compiled(spec, precision, [=](Stepper& stepper) { add_state_reports(stepper, output); });
  model.dates = formula::dates_around(spec, output.times);
  if (output.states.empty()) return model;
  model.state_scales = [=](const Experiment& experiment, std::uint64_t paths,
                           const Control& control) {
    Stepper stepper(spec, precision);
    add_state_reports(stepper, output);
    std::vector<std::vector<double>> samples(output.times.size() * output.states.size());
    HostProgram(stepper).run(
        experiment, {0, paths},
        [&](Channel channel, std::size_t, std::span<const double> values) {
          for (std::size_t i = 1; i < values.size() && channel == Channel::states; ++i)
            samples[static_cast<std::size_t>(values[0]) + i - 1].push_back(values[i]);
        },
        {}, control.stop);
    return scales_for(std::move(samples), output.states.size(), precision);
  };
  return model;
}

Runnable formulas_with_margins(const PdmpSpec& spec) {
  PdmpSpec on_normals = spec;
  const auto graph = std::make_shared<formula::Graph>(*spec.graph);
  draw_inputs(*graph, formula::Draws::normal, on_normals);
  on_normals.graph = graph;
  return compiled(on_normals, Precision::float64, formula::add_margin);
}

Runnable maintained_formulas(const PdmpSpec& spec, const RuleData& rule, double last_date,
                             Precision precision) {
  Runnable model =
      compiled(spec, precision, [=](Stepper& stepper) { add_rule(stepper, rule, last_date); });
  model.is_maintained = true;
  return model;
}

Tracer formula_tracer(const PdmpSpec& spec, const Output& output, Precision precision) {
  Stepper stepper(spec, precision);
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
      points.push_back({values[0], 0, 0, event, {values.begin() + 1, values.end()}});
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

}  // namespace patina::detail
