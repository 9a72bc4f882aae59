// crossvalidate, for a model from formulas.
#pragma once

#include "host/inference/measured_study.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

/// Predicts when each specimen shows its last reading, from its first and a fit to the others. It
/// has no bundles, so their scores are NaN.
CrossValidation validate_model(const MeasuredStudy& study, const Records& records,
                               const CrossValidationOptions& options, const Control& control);

}  // namespace patina::detail
