// Runs the methods that take a model, and judges their differences.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/methods/method.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// `sampler` runs first, with the options of the simulation.
Comparison compare_methods(const Method& sampler, const MethodCall& call);

/// The chance that sampling alone makes correct methods disagree anywhere in one comparison.
inline constexpr double false_alarm_rate = 1e-3;

/// The first result is a simulation. Each later one is held to those before it, at the times that
/// they share. The method "user" is held only to what is sharp enough to judge it.
Comparison judge(std::vector<Result> results);

/// The curve as a result of the method "user", in order of time. A missing error is NaN.
Result read_curve(std::string_view text, const std::string& source, const StudyData& study,
                  const CurveFile& file);

}  // namespace patina::detail
