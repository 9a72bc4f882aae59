#include "host/methods/sampling/sampling.hpp"

#include <fmt/format.h>

#include <cassert>

#include "host/base/control.hpp"
#include "host/engine/checkpoint_file.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/pilot.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/sampling/instantaneous.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t trial_paths = 1 << 16;

// A search for rare events costs about as much as so many plain paths, and gains little on a
// failure that is this likely.
constexpr double affordable_paths = 3e6, likely_failure = 0.01;

/// The least of the probabilities that a target applies to, by a small plain run.
double rarest_probability(const StudyData& study, SimulationOptions options,
                          const Control& control) {
  if (study.output.times_are_defaults) return 1;
  options.paths = trial_paths;
  options.seed = pilot_seed;
  options.target_error.reset();
  const Result trial = run_monte_carlo(study, options, control);
  if (trial.partial) throw Interrupted();
  const CurvePoint& first = trial.curve.front();
  const bool cannot_fail_yet = first.time == 0 && study.limit_state() == nullptr &&
                               first.failure_probability.value == 0 && trial.curve.size() > 1;
  return trial.curve[cannot_fail_yet ? 1 : 0].failure_probability.value;
}

/// For the methods that work in double precision.
Result run_in_double(decltype(sampling::run_replicates) method, const StudyData& study,
                     const SimulationOptions& options, const Control& control) {
  const Numerics numerics = numerics_in_double(study, options, control);
  Result result = method(with_arithmetic(study, numerics.arithmetic), options, control);
  numerics.add_to(result, study.output);
  return result;
}

void add_indices(Result& result) {
  for (CurvePoint& point : result.curve) {
    const auto [probability, error] = point.failure_probability;
    point.beta = Estimate{NAN, NAN};
    if (!(probability > 0 && probability < 1)) continue;
    const double beta = normal_upper_quantile(probability);
    point.beta = {beta, error / normal_density(beta)};
  }
}

bool aims_at_rare_events(const Method& sampler) {
  return sampler.sampling == SamplingMethod::importance ||
         sampler.sampling == SamplingMethod::automatic;
}

}  // namespace

Result run_sampler(const Method& method, const MethodCall& call) {
  const SimulationOptions& options = call.options.simulation;
  check(options);
  if (!options.checkpoint.empty() && (!method.is_plain() || options.on_exit_times))
    throw InputError(
        "a checkpoint holds the tally of plain Monte Carlo alone. Leave out --method and "
        "--exit-times.");
  if (!method.is_plain() && (options.first_path > 0 || options.on_exit_times)) {
    throw InputError(
        "only plain Monte Carlo has paths that can be written or run alone. Use --method "
        "monte-carlo, or leave out --first-path and --exit-times.");
  }
  StudyData study = call.study;
  RunContext context = call.context != nullptr ? *call.context : RunContext();
  const std::vector<std::string> warnings = attach_checkpoint(study, options, context);

  const Stopwatch stopwatch;
  Result result = method.run({study, call.options, call.control, &context});
  if (is_plain_simulation(result)) add_instantaneous(study, options, call.control, result);
  if (const LimitStateFacts* const limit_state = study.limit_state()) {
    add_indices(result);
    describe_expansions(limit_state->inputs, result);
  }
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  result.seconds = stopwatch.seconds();
  return result;
}

Result run_plain_paths(const MethodCall& call) {
  assert(call.context != nullptr);
  return run_monte_carlo(call.study, call.options.simulation, call.control, *call.context);
}

Result run_in_replicates(const MethodCall& call) {
  return run_in_double(sampling::run_replicates, call.study, call.options.simulation, call.control);
}

Result run_for_rare_events(const MethodCall& call) {
  return run_in_double(sampling::run_rare_events, call.study, call.options.simulation,
                       call.control);
}

Result run_chosen_sampler(const MethodCall& call) {
  const StudyData& study = call.study;
  const Control& control = call.control;
  SimulationOptions options = call.options.simulation;
  if (!options.paths && !options.target_error)
    options.target_error = sampling::default_target(study);
  if (study.model->facts.is_costly) {
    if (const Refusal refusal = rare_event_refusal(study))
      throw InputError(study.source + ": " + *refusal);
    Result result = sampling::run_rare_events(study, options, control);
    result.choice = "the limit state is costly";
    return result;
  }
  const double rarest = rarest_probability(study, options, control);
  const double needed = 1 / (rarest * std::pow(options.target_error.value_or(0.01), 2));
  const double affordable = options.paths ? static_cast<double>(*options.paths) : affordable_paths;
  if (rarest >= likely_failure ||
      needed <= std::min(affordable, options.target_error ? affordable_paths : affordable) ||
      rare_event_refusal(study)) {
    Result result = run_monte_carlo(study, options, control);
    result.choice = "no failure that is asked about is too rare for plain paths";
    return result;
  }
  Result result = run_in_double(sampling::run_rare_events, study, options, control);
  result.choice = fmt::format(
      "only {:.0f} of {} plain paths showed the rarest failure{}{}{}", rarest * trial_paths,
      trial_paths,
      result.method == "subset" ? ", and no proposal for importance sampling fitted it" : "",
      result.choice.empty() ? "" : "; ", result.choice);
  return result;
}

Refusal rare_event_refusal(const StudyData& study) {
  if (study.limit_state() == nullptr || study.limit_state()->inputs.dimension() > 0)
    return std::nullopt;
  return "no variable is random. Use --method monte-carlo.";
}

Refusal directional_refusal(const StudyData& study) {
  if (study.limit_state() != nullptr) return rare_event_refusal(study);
  return "directional simulation takes a limit state, since a process has no fixed number of "
         "draws. Use --method importance, subset or auto.";
}

bool is_second_to_plain_paths(const StudyData& study, const Method& sampler) {
  return study.limit_state() != nullptr && !aims_at_rare_events(sampler);
}

bool is_second_to_importance(const StudyData& study, const Method& sampler) {
  return study.limit_state() != nullptr && aims_at_rare_events(sampler) &&
         !rare_event_refusal(study);
}

}  // namespace patina::detail
