// The JSON forms of fits, predictions and their scores. docs/results.md lists the keys.
#pragma once

#include <string>
#include <string_view>

#include "host/study/study.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

std::string_view name_of(JumpModel model);

std::string fit_json(const Measurements& measurements, const Fit& fit);
std::string prediction_json(const StudyData& study, const Measurements& measurements,
                            const Prediction& prediction);
std::string cross_validation_json(const Measurements& measurements,
                                  const CrossValidation& validation);

}  // namespace patina::detail
