// The tables of a limit state, for people to read.
#pragma once

#include <span>
#include <string>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::cli {

/// For each quantity that any method gives, a table by time and method.
std::string reliability_tables(const detail::StudyData& study, std::span<const Result> results);

/// Of the first result that has any, at the last time that has.
std::string design_point_table(const detail::StudyData& study, std::span<const Result> results);

/// Each approximation's probability over the sampled one.
std::string gap_table(const Comparison& comparison, const std::string& time_unit);

}  // namespace patina::cli
