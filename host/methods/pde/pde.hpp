// The PDE method, from a study to its result. It shares no flow or sampling code with the engine.
#pragma once

#include "host/methods/method.hpp"

namespace patina::detail {

inline bool has_own_tolerance(const PdeOptions& options) {
  return options.is_tolerance_given || options.tolerance != PdeOptions().tolerance;
}

void check_pde(const ComparisonOptions& options);
Refusal pde_refusal(const StudyData& study);
Result run_pde(const MethodCall& call);

}  // namespace patina::detail
