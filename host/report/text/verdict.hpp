#pragma once

#include <string>

#include "host/report/text/summary.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// Where, and by how much, any method is off.
Summary discrepancies(const Comparison& comparison, const std::string& time_unit);

std::string verdict_of(const Comparison& comparison, const std::string& time_unit);

inline Mood mood_of(Verdict verdict) {
  if (verdict == Verdict::incomplete || verdict == Verdict::inconclusive) return Mood::doubtful;
  return verdict == Verdict::agree ? Mood::good : Mood::bad;
}

}  // namespace patina::report
