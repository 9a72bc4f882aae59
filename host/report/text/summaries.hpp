// What each command says of its result, in the terminal and in a report.
#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/analyses/fleet/fleet.hpp"
#include "host/analyses/sweep.hpp"
#include "host/report/text/summary.hpp"
#include "host/study/model_fit.hpp"
#include "host/study/outlook.hpp"
#include "host/study/study.hpp"
#include "patina/cracks.hpp"
#include "patina/maintenance.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// How each result was found, and then their estimates side by side.
Summary lifetime_summary(const detail::StudyData& study, std::span<const Result> results);

/// The estimates alone, under the results' `method`s.
Summary side_by_side(const detail::StudyData& study, std::span<const Result> results);

/// Its paths, or its grids.
std::string how_found(const Result& result);

/// For each quantity that any method gives, a table by time and method.
Summary reliability_tables(const detail::StudyData& study, std::span<const Result> results);

/// At most twelve, the largest first.
std::vector<std::pair<std::string, double>> largest_factors(const DesignPoint& point);

TextTable design_point_table(const detail::StudyData& study, std::span<const Result> results);

/// Each approximation's probability over the sampled one.
Summary gap_table(const Comparison& comparison, const std::string& time_unit);

/// Where, and by how much, any method is off.
Summary discrepancies(const Comparison& comparison, const std::string& time_unit);

std::string verdict_of(const Comparison& comparison, const std::string& time_unit);

inline Mood mood_of(Verdict verdict) {
  if (verdict == Verdict::incomplete || verdict == Verdict::inconclusive) return Mood::doubtful;
  return verdict == Verdict::agree ? Mood::good : Mood::bad;
}

Summary sweep_summary(const detail::Sweep& sweep);

/// The verdict, if methods were compared.
std::string sweep_in_words(const detail::Sweep& sweep);

/// Its totals, and so many of its assets.
Summary fleet_summary(const detail::Fleet& fleet, std::size_t most_ranked);

/// By its first carried cell, and its row.
std::string asset_label(const detail::Fleet& fleet, std::size_t row);

/// Of the first rows that went wrong.
std::vector<std::string> fleet_errors(const detail::Fleet& fleet);

Summary maintenance_summary(const detail::StudyData& study, const MaintenancePlan& plan);

/// A label and a value each.
TextRows plan_rows(const detail::StudyData& study, const MaintenancePlan& plan);

std::string advice_in_words(const detail::StudyData& study, const Advice& advice);

Summary fit_summary(const Fit& fit);
Summary prediction_summary(const Study& study, const Prediction& prediction);

std::string inspection_advice(const Prediction& prediction);

Summary remaining_life_tables(const Result& life, const std::optional<Estimate>& mean,
                              std::span<const Quantile> quantiles, const std::string& unit);

/// With the outermost quantiles and the middle one.
TextTable state_laws(const detail::StudyData& study, std::span<const StateSummary> states,
                     const std::string& heading);

Summary outlook_summary(const detail::StudyData& study, const detail::Outlook& outlook);
std::string outlook_advice(const detail::Outlook& outlook, const std::string& unit);

/// Those that have a prediction, the likeliest to fail by the last time first.
std::vector<const detail::Outlook*> outlooks_by_risk(std::span<const detail::Outlook> outlooks);
Summary outlooks_summary(const detail::StudyData& study, std::span<const detail::Outlook> outlooks,
                         std::size_t most_ranked);

Summary model_fit_summary(const detail::ModelFit& fit, std::size_t most_specimens);

/// `model` is such as "a by-length model".
Summary validation_summary(const CrossValidation& validation, const std::string& model,
                           const std::string& unit);
std::string crps_in_words(const CrossValidation& validation, const std::string& unit);

}  // namespace patina::report
