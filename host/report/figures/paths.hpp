// Sample trajectories.
#pragma once

#include <vector>

#include "host/report/drawing/figure.hpp"
#include "host/study/study.hpp"
#include "patina/options.hpp"

namespace patina::report {

/// The first paths: a chart of the damage, or of each of a model's first variables. A limit state
/// has none.
std::vector<Chart> path_charts(const detail::StudyData& study, const SimulationOptions& options,
                               std::uint64_t count, const Control& control);

}  // namespace patina::report
