// The sampling methods, as rows of the table of methods take them.
#pragma once

#include "host/methods/method.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// Runs a sampler, with what they all share: the checks of options, and a limit state's indices.
Result run_sampler(const Method& method, const MethodCall& call);

Result run_plain_paths(const MethodCall& call);
Result run_in_replicates(const MethodCall& call);
Result run_in_arrays(const MethodCall& call);
Result run_for_rare_events(const MethodCall& call);
Result run_chosen_sampler(const MethodCall& call);

/// Whether a method for rare events guides the model's paths, or else searches their first draws.
bool is_guided(const StudyData& study, SamplingMethod method);

/// See `run_rare_events`.
std::optional<Result> try_rare_events(const MethodCall& call);

Refusal array_refusal(const StudyData& study);
Refusal splitting_refusal(const StudyData& study);
Refusal rare_event_refusal(const StudyData& study);
Refusal directional_refusal(const StudyData& study);

// No solver takes a limit state, so its second opinion is another sampler.
bool is_second_to_plain_paths(const StudyData& study, const Method& sampler);
bool is_second_to_importance(const StudyData& study, const Method& sampler);

}  // namespace patina::detail

namespace patina::detail::sampling {

Result run_replicates(const StudyData& study, const SimulationOptions& options,
                      const Control& control);

}  // namespace patina::detail::sampling
