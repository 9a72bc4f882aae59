// A plan of maintenance and its advice, for people to read.
#pragma once

#include <string>

#include "host/report/text/summary.hpp"
#include "host/study/study.hpp"
#include "patina/maintenance.hpp"

namespace patina::report {

Summary maintenance_summary(const detail::StudyData& study, const MaintenancePlan& plan);

/// A label and a value each.
TextRows plan_rows(const detail::StudyData& study, const MaintenancePlan& plan);

std::string advice_in_words(const detail::StudyData& study, const Advice& advice);

}  // namespace patina::report
