// What maintain with actions, optimize and sensitivity say, in the terminal and in a report.
#pragma once

#include "host/decisions/decision_files.hpp"
#include "host/report/page.hpp"

namespace patina::report {

Summary decision_summary(const detail::StudyData& study, const detail::ActionPlan& plan);
Summary decision_summary(const detail::StudyData& study, const detail::ActionAdvice& advice);
Summary decision_summary(const detail::StudyData& study, const detail::Optimum& optimum);
Summary decision_summary(const detail::StudyData& study, const detail::Sensitivity& sensitivity);

/// The one sentence of each.
std::string rule_in_words(const detail::StudyData& study, const detail::ActionPlan& plan);
std::string optimum_in_words(const detail::Optimum& optimum);

Page decision_page(const detail::StudyData& study, const detail::ActionPlan& plan);
Page decision_page(const detail::StudyData& study, const detail::Optimum& optimum);
Page decision_page(const detail::StudyData& study, const detail::Sensitivity& sensitivity);

}  // namespace patina::report
