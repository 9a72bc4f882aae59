// fit, for a model from formulas: Lu and Meeker's general path model, by maximum likelihood.
#pragma once

#include "host/inference/measured_study.hpp"
#include "host/study/model_fit.hpp"
#include "patina/options.hpp"

namespace patina::detail {

/// Throws InputError if the model cannot be fitted to them.
ModelFit fit_model(const MeasuredStudy& study, const Records& records, const Control& control);

}  // namespace patina::detail
