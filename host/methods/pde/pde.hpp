// The PDE method, from a study to its result. It shares no flow or sampling code with the engine.
#pragma once

#include "host/study/study.hpp"
#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// Throws InputError if an option is out of range.
void check(const PdeOptions& options);

Result run_pde(const StudyData& study, const PdeOptions& options, const Control& control);

}  // namespace patina::detail
