// Judges the differences between results against their errors. docs/methods.md gives the rule.
#pragma once

#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

/// The chance that sampling alone makes correct methods disagree anywhere in one comparison.
inline constexpr double false_alarm_rate = 1e-3;

/// The first result is a simulation. Each later one is held to those before it, at the times that
/// they share. The method "user" is held only to what is sharp enough to judge it.
Comparison judge(std::vector<Result> results);

}  // namespace patina::detail
