// The approximations of structural reliability, from a study to its result.
#pragma once

#include "host/methods/method.hpp"

namespace patina::detail {

void check_reliability(const ComparisonOptions& options);
Refusal reliability_refusal(const StudyData& study);
Result run_reliability(const MethodCall& call);

// Of a limit state, for `Method::is_compared`.
bool is_cheap(const StudyData& study, const Method& sampler);
bool is_cheap_and_static(const StudyData& study, const Method& sampler);
bool has_outcrossing_rate(const StudyData& study, const Method& sampler);

}  // namespace patina::detail
