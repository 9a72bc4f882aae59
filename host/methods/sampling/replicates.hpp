// Sobol points and Latin hypercubes, whose errors come from independent replicates.
#pragma once

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail::sampling {

Result run_replicates(const StudyData& study, const SimulationOptions& options,
                      const Control& control);

}  // namespace patina::detail::sampling
