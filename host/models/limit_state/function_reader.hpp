// Reads a limit state that is written in C++, with the checks of a study file.
#pragma once

#include "host/study/study.hpp"
#include "patina/reliability.hpp"

namespace patina::detail {

/// Throws InputError.
StudyData read_function(const LimitState& given);

}  // namespace patina::detail
