// The results of simulate, solve and compare, for people to read.
#pragma once

#include <span>
#include <string>

#include "host/report/text/summary.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// How each result was found, and then their estimates side by side.
Summary lifetime_summary(const detail::StudyData& study, std::span<const Result> results);

/// The estimates alone, under the results' `method`s.
Summary side_by_side(const detail::StudyData& study, std::span<const Result> results);

/// Its paths, or its grids.
std::string how_found(const Result& result);

}  // namespace patina::report
