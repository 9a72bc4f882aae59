// `patina bench`: fixed workloads on every device and the CPU, each checked against a solver.
#pragma once

#include "host/cli/arguments.hpp"
#include "host/cli/status.hpp"

namespace patina::cli {

/// A wrong answer is a disagreement.
Status run_bench(const Arguments& arguments, const Control& control);

}  // namespace patina::cli
