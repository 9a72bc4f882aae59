#include "host/models/pdmp/formula_paths.hpp"

#include <fmt/format.h>

#include <cassert>
#include <mutex>

#include "host/base/files/cell_text.hpp"
#include "host/engine/estimates.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "kernels/cuda/listing.hpp"

namespace patina::detail {
namespace {

using formula::Stepper;
using Amendment = std::function<void(Stepper&)>;

/// Enough to tell a path of a hundred operations from one of a million.
constexpr std::uint64_t paths_to_count = 8;

/// A program that is built when it is first run, by any thread.
class LazyProgram {
 public:
  LazyProgram(PdmpSpec spec, Precision precision, Amendment amend)
      : spec_(std::move(spec)), precision_(precision), amend_(std::move(amend)) {}

  const HostProgram& get() {
    const std::scoped_lock lock(mutex_);
    if (program_) return *program_;
    Stepper stepper(spec_, precision_);
    amend_(stepper);
    return program_.emplace(stepper);
  }

 private:
  PdmpSpec spec_;
  Precision precision_;
  Amendment amend_;
  std::mutex mutex_;
  std::optional<HostProgram> program_;
};

Runnable compiled(const PdmpSpec& spec, Precision precision, const Amendment& amend) {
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
  model.may_be_costly = spec.may_be_costly;
  model.has_lifetime = !spec.failures.empty();
  model.failure_modes.clear();
  for (const PdmpSpec::Failure& failure : spec.failures)
    model.failure_modes.push_back(failure.name);
  model.limits = fmt::format(
      "{} jumps or {} steps (model.max_jumps, model.max_steps; a derivative that chatters uses up "
      "steps too, and so does "
      "a stiff one unless model.integrator is \"rosenbrock\")",
      spec.max_jumps, spec.max_steps);
  model.seconds_to_compile = seconds_to_compile(built);
  const auto explaining = std::make_shared<LazyProgram>(spec, precision, amend);
  model.explain_fault = [=, limits = model.limits](const Experiment& experiment,
                                                   std::uint64_t path) {
    const HostProgram& program = explaining->get();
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
    for (std::size_t i = 0; i < spec.open_values.size(); ++i) {
      const bool is_own = experiment.parameters == nullptr;
      replace_all(message, open_name(i),
                  fmt::to_string(is_own ? spec.open_values[i] : experiment.parameters[i]));
    }
    if (!is_plain) return message;
    const bool is_single = precision == Precision::float32;
    const bool is_tightened = !spec.tolerance_is_given && spec.tolerance < PdmpSpec().tolerance;
    return fmt::format(
        "{}{} To replay that path, simulate with: --seed {} --first-path {} --paths 1 --precision "
        "{}{}{} --trajectories path.csv",
        message,
        is_single ? " If a number has left single precision's range, use --precision double." : "",
        experiment.seed, path, is_single ? "single" : "double",
        is_tightened ? fmt::format(" --set model.tolerance={:g}", spec.tolerance) : "",
        spec.integrator == Integrator::rosenbrock ? " --set model.integrator=rosenbrock" : "");
  };
  return model;
}

}  // namespace

Program simulation_program(const PdmpSpec& spec, const Output& output, Precision precision) {
  Stepper stepper(spec, precision);
  add_state_reports(stepper, output);
  return stepper.finish();
}

Runnable runnable_formulas(const PdmpSpec& spec, const Output& output, Precision precision) {
  const Amendment amend = [=](Stepper& stepper) { add_state_reports(stepper, output); };
  Runnable model = compiled(spec, precision, amend);
  model.dates = formula::dates_around(spec, output.times);
  if (output.states.empty()) return model;
  const auto reporting = std::make_shared<LazyProgram>(spec, precision, amend);
  model.state_scales = [=](const Experiment& experiment, std::uint64_t paths,
                           const Control& control) {
    std::vector<std::vector<double>> samples(output.times.size() * output.states.size());
    reporting->get().run(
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
  return compiled(spec, Precision::float64, formula::add_margin);
}

Runnable maintained_formulas(const PdmpSpec& spec, const RuleData& rule, double last_date,
                             Precision precision) {
  assert(spec.damage);
  Runnable model =
      compiled(spec, precision, [=](Stepper& stepper) { add_rule(stepper, rule, last_date); });
  model.is_maintained = true;
  return model;
}

}  // namespace patina::detail
