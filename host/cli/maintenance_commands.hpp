// The commands maintain and advise.
#pragma once

#include "host/cli/arguments.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina::cli {

/// Returns the rule's simulation, which says whether it was interrupted or fell short.
Result run_maintain(const Arguments& arguments, const Study& study, const Control& control);

void run_advise(const Arguments& arguments, const Study& study);

}  // namespace patina::cli
