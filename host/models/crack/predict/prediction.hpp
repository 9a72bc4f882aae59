// What `patina predict` reports of a forecast.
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

}  // namespace patina::detail
