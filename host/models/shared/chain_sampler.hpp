// Samples the jump chains of a study's model, in double precision.
#pragma once

#include <memory>

#include "host/study/jump_chains.hpp"
#include "host/study/study.hpp"
#include "patina/options.hpp"

namespace patina::detail {

/// The chains are independent of a simulation's paths, even under the same seed.
std::unique_ptr<JumpChains> sample_jump_chains(const StudyData& study, const Control& control);

}  // namespace patina::detail
