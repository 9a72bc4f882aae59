// What keeps a prediction from overstating a life. docs/calibration.md gives the methods.
#pragma once

#include <optional>
#include <string>

#include "host/models/crack/predict/forecast.hpp"

namespace patina::detail {

/// Why the readings seem not to count their cycles from the model's initial length, if they do not.
std::optional<std::string> doubt_of_origin(const CrackSpec& model, const Misfit& misfit,
                                           std::span<const Reading> readings,
                                           PredictionOptions options, const Control& control);

/// The cycles after the last reading by which the crack fails with the chance `options.risk`, given
/// that the model rests on only so many specimens.
Estimate cycles_to_risk(const CrackSpec& model, const Misfit& misfit, std::size_t specimens,
                        std::span<const Reading> readings, PredictionOptions options,
                        const Effort& effort, std::size_t futures, const Control& control);

}  // namespace patina::detail
