// Predicts one crack, and scores such predictions.
#pragma once

#include <optional>
#include <string_view>

#include "host/study/study.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

std::string_view name_of(Updating updating);

/// Throws InputError.
void check_measurement_error(std::optional<double> error);

Prediction run_prediction(const StudyData& study, const Specimen& crack, PredictionOptions options,
                          const Control& control);

CrossValidation run_cross_validation(const Measurements& measurements,
                                     const CrossValidationOptions& options, const Control& control);

bool is_crack_study(const StudyData& study);

}  // namespace patina::detail
