#include "host/methods/sampling/sampling.hpp"

#include <cassert>

#include "host/base/control.hpp"
#include "host/engine/checkpoint_file.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/engine/numerics.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/sampling/array/array_rqmc.hpp"
#include "host/methods/sampling/guided/guided_view.hpp"
#include "host/methods/sampling/instantaneous.hpp"
#include "host/methods/sampling/rare_events.hpp"

namespace patina::detail {
namespace {

constexpr const char* no_checkpoint =
    "a checkpoint holds the tallies of monte-carlo, array-rqmc, splitting, or importance on a "
    "process "
    "with jumps. Take one of those, and leave out --exit-times.";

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
  if (!options.checkpoint.empty() && (!method.is_shared || options.on_exit_times))
    throw InputError(no_checkpoint);
  if (!method.is_plain() && (options.first_path > 0 || options.on_exit_times)) {
    throw InputError(
        "only plain Monte Carlo has paths that can be written or run alone. Use --method "
        "monte-carlo, or leave out --first-path and --exit-times.");
  }
  if (!options.checkpoint.empty() && !call.study.model->facts.has_fingerprint)
    throw InputError(
        "a limit state in C++ takes no checkpoint, since a change to it could not be noticed");
  const StudyData& study = call.study;
  const RunContext alone;
  const Stopwatch stopwatch;
  Result result = method.run(
      {study, call.options, call.control, call.context != nullptr ? call.context : &alone});
  if (const LimitStateFacts* const limit_state = study.limit_state()) {
    add_indices(result);
    describe_expansions(limit_state->inputs, result);
  }
  result.seconds = stopwatch.seconds();
  return result;
}

Result run_plain_paths(const MethodCall& call) {
  assert(call.context != nullptr);
  const SimulationOptions& options = call.options.simulation;
  StudyData study = call.study;
  RunContext context = *call.context;
  const std::vector<std::string> warnings = attach_checkpoint(study, options, context);
  Result result = run_monte_carlo(study, options, call.control, context);
  add_instantaneous(study, options, call.control, result);
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  return result;
}

Result run_in_replicates(const MethodCall& call) {
  const Numerics numerics = numerics_in_double(call.study, call.options.simulation, call.control);
  Result result = sampling::run_replicates(with_arithmetic(call.study, numerics.arithmetic),
                                           call.options.simulation, call.control);
  numerics.add_to(result, call.study.output);
  return result;
}

Result run_in_arrays(const MethodCall& call) {
  return sampling::run_array_rqmc(call.study, call.options.simulation, call.control, *call.context)
      .value_or(Result{});
}

bool is_guided(const StudyData& study, SamplingMethod method) {
  const auto* const model = study.view<GuidedView>();
  return model != nullptr && (method == SamplingMethod::splitting || model->prefers_guidance());
}

std::optional<Result> try_rare_events(const MethodCall& call) {
  const SimulationOptions& options = call.options.simulation;
  const bool guides = is_guided(call.study, options.method);
  if (!guides && !options.checkpoint.empty()) throw InputError(no_checkpoint);
  const Numerics numerics = numerics_in_double(call.study, options, call.control);
  const StudyData study = with_arithmetic(call.study, numerics.arithmetic);
  const auto model = guides ? sampling::guided_model(study, options, numerics.arithmetic,
                                                     call.control, *call.context)
                            : sampling::scored_model(study, options, call.control);
  ReplicateCheckpoint checkpoint(
      call.study, options,
      options.method == SamplingMethod::importance ? "importance" : "splitting");
  std::optional<Result> result =
      sampling::run_rare_events(*model, study, options, call.control, checkpoint);
  if (!result) return result;
  numerics.add_to(*result, study.output);
  if (!guides && call.context->processes > 1)
    result->warnings.emplace_back(
        "on this model the method has one stream of draws, so the first rank worked alone.");
  return result;
}

Result run_for_rare_events(const MethodCall& call) {
  return try_rare_events(call).value_or(Result{});
}

Refusal array_refusal(const StudyData& study) {
  if (study.view<LegView>() != nullptr) return std::nullopt;
  return "this model has no kernel whose paths could be sorted. Use --method sobol.";
}

Refusal splitting_refusal(const StudyData& study) {
  if (study.view<GuidedView>() != nullptr) return std::nullopt;
  return "splitting takes a process, whose paths can part. Use --method importance, subset or "
         "auto.";
}

Refusal rare_event_refusal(const StudyData& study) {
  if (study.limit_state() == nullptr || study.limit_state()->inputs.dimension() > 0)
    return std::nullopt;
  return "no variable is random. Use --method monte-carlo.";
}

Refusal directional_refusal(const StudyData& study) {
  if (study.limit_state() != nullptr) return rare_event_refusal(study);
  return "directional simulation takes a limit state, since a process has no fixed number of "
         "draws. Use --method importance, splitting or auto.";
}

bool is_second_to_plain_paths(const StudyData& study, const Method& sampler) {
  return study.limit_state() != nullptr && !aims_at_rare_events(sampler);
}

bool is_second_to_importance(const StudyData& study, const Method& sampler) {
  return study.limit_state() != nullptr && aims_at_rare_events(sampler) &&
         !rare_event_refusal(study);
}

}  // namespace patina::detail
