// The parts that all JSON documents share.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "host/base/json.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// With the keys of a study file, so that it can be written back as one.
Json study_json(const StudyData& study);

Json json_of(const std::optional<Estimate>& estimate);
Json json_of(std::span<const Quantile> quantiles);

/// By name, and then by time.
Json states_json(std::span<const StateSummary> states);

/// With its time, and its interval if it has one.
Json probability_json(const CurvePoint& point);

/// How a result was found.
Json provenance_json(const Result& result);

/// That, and its estimates.
Json method_json(const Result& result);

/// With no results yet. Where there is no study, it is null.
Json empty_document();

Json document(const StudyData& study, std::span<const Result> results);

std::string text_of(const Json& json);

}  // namespace patina::detail
