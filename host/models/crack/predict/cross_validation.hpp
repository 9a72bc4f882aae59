// Predicts each specimen from all the others, and scores the predictions.
#pragma once

#include "patina/cracks.hpp"

namespace patina::detail {

CrossValidation run_cross_validation(const Measurements& measurements,
                                     const CrossValidationOptions& options, const Control& control);

}  // namespace patina::detail
