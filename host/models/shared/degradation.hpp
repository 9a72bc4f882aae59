// Shows a study's model to the maintenance solver, in double precision.
#pragma once

#include <memory>

#include "host/study/degradation.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// Its lives end at the study's horizon, and are independent of a simulation's under the same seed.
std::unique_ptr<Degradation> degradation_of(const StudyData& study);

}  // namespace patina::detail
