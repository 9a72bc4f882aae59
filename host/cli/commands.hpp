// Each of the program's commands.
#pragma once

#include <optional>
#include <string>

#include "host/cli/arguments.hpp"
#include "host/cli/study_file.hpp"
#include "host/engine/run_context.hpp"

namespace patina::cli {

/// With a progress bar.
Comparison compute(const Arguments& arguments, const detail::MethodCall& call);

Status run_methods(const Arguments& arguments, const StudyFile& file, const Study& study,
                   const Control& control, const detail::RunContext& context);

/// Checks every value before it runs any. An interruption keeps those that had finished.
Status run_sweep(const Arguments& arguments, const StudyFile& file, const Control& control);

/// With the grids read or trained.
MaintenanceOptions maintenance_options(const Arguments& arguments, const Study& study,
                                       const Control& control);

Status run_maintain(const Arguments& arguments, const StudyFile& file, const Study& study,
                    const Control& control);

Status run_advise(const Arguments& arguments, const StudyFile& file, const Study& study);

/// Says on standard error which columns and units were taken.
Measurements read_and_describe(const detail::CrackArguments& arguments);

void run_fit(const Arguments& arguments, const Measurements& measurements, const Control& control);
void run_predict(const Arguments& arguments, const Measurements& measurements,
                 const Control& control);
void run_crossvalidate(const Arguments& arguments, const Measurements& measurements,
                       const Control& control);

/// A wrong answer is a disagreement.
Status run_bench(const Arguments& arguments, const Control& control);

/// The GPUs and the CPU, as text or as JSON.
std::string describe_devices(bool as_json);

/// The example of this name as it is; for no name, a list of them all. Throws InputError.
std::string example_text(const std::optional<std::string>& name);

}  // namespace patina::cli
