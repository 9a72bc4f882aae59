// The tables of a limit state, for people to read.
#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/report/text/summary.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// For each quantity that any method gives, a table by time and method.
Summary reliability_tables(const detail::StudyData& study, std::span<const Result> results);

/// At most twelve, the largest first.
std::vector<std::pair<std::string, double>> largest_factors(const DesignPoint& point);

TextTable design_point_table(const detail::StudyData& study, std::span<const Result> results);

/// Each approximation's probability over the sampled one.
Summary gap_table(const Comparison& comparison, const std::string& time_unit);

}  // namespace patina::report
