// The figures of a limit state.
#pragma once

#include <span>
#include <vector>

#include "host/report/drawing/figure.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// Beta against time, the importance factors, and a plate's fields.
std::vector<Figure> limit_state_figures(const detail::StudyData& study,
                                        std::span<const Result> results);

}  // namespace patina::report
