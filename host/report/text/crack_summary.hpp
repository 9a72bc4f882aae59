// Fits, predictions and their scores, for people to read.
#pragma once

#include <string>

#include "host/report/text/summary.hpp"
#include "patina/cracks.hpp"

namespace patina::report {

Summary fit_summary(const Fit& fit);
Summary prediction_summary(const Study& study, const Prediction& prediction);
Summary validation_summary(const CrossValidation& validation);

std::string inspection_advice(const Prediction& prediction);
std::string crps_in_words(const CrossValidation& validation);

}  // namespace patina::report
