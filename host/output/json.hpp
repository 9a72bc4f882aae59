// The JSON form of results. docs/reference/results.md lists its keys.
#pragma once

#include <string_view>

#include "host/study/study.hpp"
#include "patina/maintenance.hpp"
#include "patina/result.hpp"

namespace patina::detail {

inline constexpr int result_format = 1;

std::string_view name_of(Verdict verdict);
std::string_view name_of(Precision precision);

inline std::string_view name_of(RuleKind kind) {
  return kind == RuleKind::flow ? "flow" : "projection";
}

}  // namespace patina::detail
