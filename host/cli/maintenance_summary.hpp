// What maintain and advise print.
#pragma once

#include <string>

#include "host/study/study.hpp"
#include "patina/maintenance.hpp"

namespace patina::cli {

std::string summary(const detail::StudyData& study, const MaintenancePlan& plan);
std::string summary(const detail::StudyData& study, const Advice& advice);

}  // namespace patina::cli
