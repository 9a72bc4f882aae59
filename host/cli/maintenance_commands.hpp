// The commands maintain and advise.
#pragma once

#include "host/cli/status.hpp"
#include "host/cli/study_file.hpp"

namespace patina::cli {

/// With the grids read or trained.
MaintenanceOptions maintenance_options(const Arguments& arguments, const Study& study,
                                       const Control& control);

Status run_maintain(const Arguments& arguments, const StudyFile& file, const Study& study,
                    const Control& control);

Status run_advise(const Arguments& arguments, const StudyFile& file, const Study& study);

}  // namespace patina::cli
