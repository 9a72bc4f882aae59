// `simulate`, for a program that has other processes to help it.
#pragma once

#include "host/engine/run_context.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina::detail {

Result simulate_in(RunContext context, const Study& study, const SimulationOptions& options,
                   const Control& control);

}  // namespace patina::detail
