// The commands simulate, solve and compare.
#pragma once

#include "host/cli/status.hpp"
#include "host/cli/study_file.hpp"
#include "host/engine/run_context.hpp"

namespace patina::cli {

/// With a progress bar.
Comparison compute(const Arguments& arguments, const detail::MethodCall& call);

Status run_methods(const Arguments& arguments, const StudyFile& file, const Study& study,
                   const Control& control, const detail::RunContext& context);

}  // namespace patina::cli
