// The state of a structure as a user states it.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "host/methods/maintenance/advice.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// Throws InputError, which names the key.
Observed read_observed_state(const ObservedState& state, const StudyData& study,
                             const Maintenance& terms);

}  // namespace patina::detail
