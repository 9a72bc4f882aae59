// The commands simulate, solve and compare.
#pragma once

#include "host/cli/status.hpp"
#include "host/cli/study_file.hpp"
#include "host/engine/run_context.hpp"

namespace patina::cli {

/// With a progress bar. `context` is for a simulation.
Comparison compute(Command command, const Study& study, const ComparisonOptions& options,
                   const Control& quiet, const detail::RunContext& context = {});

Status run_methods(const Arguments& arguments, const StudyFile& file, const Study& study,
                   const Control& control, const detail::RunContext& context);

}  // namespace patina::cli
