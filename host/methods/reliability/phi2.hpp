// The PHI2 method: outcrossing rates from FORM, and bounds on the probability of a first passage.
#pragma once

#include "host/methods/reliability/limit_state.hpp"
#include "patina/result.hpp"

namespace patina::detail::reliability {

/// Fills in the curve. Throws InputError if a process has no finite rate of crossings.
void run_phi2(const StandardLimitState& g, const RandomInputs& inputs, const StudyData& study,
              const ReliabilityOptions& options, Result& result);

}  // namespace patina::detail::reliability
