// The JSON form of results. docs/results.md lists its keys.
#pragma once

#include <string>
#include <string_view>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

inline constexpr int result_format = 1;

std::string_view name_of(Verdict verdict);
std::string_view name_of(Precision precision);

std::string result_json(const StudyData& study, const Result& result);
std::string comparison_json(const StudyData& study, const Comparison& comparison);

}  // namespace patina::detail
