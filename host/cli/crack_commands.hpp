// The commands that work on measurements of cracks.
#pragma once

#include "host/cli/arguments.hpp"

namespace patina::cli {

/// Says on standard error which columns and units were taken.
Measurements read_and_describe(const detail::CrackArguments& arguments);

void run_fit(const Arguments& arguments, const Measurements& measurements, const Control& control);
void run_predict(const Arguments& arguments, const Measurements& measurements,
                 const Control& control);
void run_crossvalidate(const Arguments& arguments, const Measurements& measurements,
                       const Control& control);

}  // namespace patina::cli
