// The approximations of structural reliability, from a study to its result.
#pragma once

#include <array>
#include <string_view>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// In the order of `Approximation`.
inline constexpr std::array<std::string_view, 6> approximation_names{
    "cornell", "form", "sorm", "response-surface", "phi2", "phi2-classic"};

/// Throws InputError if an option is out of range.
void check(const ReliabilityOptions& options);

Result run_reliability(const StudyData& study, const ReliabilityOptions& options,
                       const Control& control);

}  // namespace patina::detail
