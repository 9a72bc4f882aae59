// The JSON documents of maintain and advise.
#pragma once

#include <string>
#include <string_view>

#include "host/study/study.hpp"
#include "patina/maintenance.hpp"

namespace patina::detail {

inline std::string_view name_of(RuleKind kind) {
  return kind == RuleKind::flow ? "flow" : "projection";
}

std::string plan_json(const StudyData& study, const MaintenancePlan& plan);
std::string advice_json(const StudyData& study, const Advice& advice);

}  // namespace patina::detail
