// Importance sampling, directional simulation and subset simulation, from a study to its result.
#pragma once

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail::sampling {

/// The relative error that these methods aim at, given neither a target nor a number of paths.
inline double default_target(const StudyData& study) {
  return study.model->facts.is_costly ? 0.1 : 0.01;
}

Result run_rare_events(const StudyData& study, const SimulationOptions& options,
                       const Control& control);

}  // namespace patina::detail::sampling
