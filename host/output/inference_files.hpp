// The JSON and the CSV of fits, predictions and their scores. docs/reference/results.md lists the
// keys.
#pragma once

#include <span>
#include <string>

#include "host/base/json.hpp"
#include "host/study/model_fit.hpp"
#include "host/study/outlook.hpp"
#include "host/study/study.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

std::string outlooks_json(const StudyData& study, const Records& records,
                          std::span<const Outlook> outlooks, bool is_fleet);

/// A row for each structure and time.
std::string outlooks_csv(std::span<const Outlook> outlooks);

/// `study` is the fitted one.
std::string model_fit_json(const StudyData& study, const ModelFit& fit);
std::string model_fit_csv(const ModelFit& fit);

/// With the results, and nothing of the input.
Json scores_document(const CrossValidation& validation);
std::string scores_json(const StudyData& study, const Records& records,
                        const CrossValidation& validation);
std::string scores_csv(const CrossValidation& validation);

}  // namespace patina::detail
