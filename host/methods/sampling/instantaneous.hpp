// The probability that g <= 0 at each output time, whether or not it was so before.
#pragma once

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// On the paths of a plain simulation, or on the first of them if there are very many times. It
/// applies to a limit state from formulas that has processes.
void add_instantaneous(const StudyData& study, const SimulationOptions& options,
                       const Control& control, Result& result);

}  // namespace patina::detail
