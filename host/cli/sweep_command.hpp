// --sweep, for simulate, solve, compare and maintain.
#pragma once

#include "host/cli/status.hpp"
#include "host/cli/study_file.hpp"

namespace patina::cli {

/// Checks every value before it runs any. An interruption keeps those that had finished.
Status run_sweep(const Arguments& arguments, const StudyFile& file, const Control& control);

}  // namespace patina::cli
