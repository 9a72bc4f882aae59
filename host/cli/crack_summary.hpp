// Fits, predictions and their scores as the terminal shows them.
#pragma once

#include <string>

#include "patina/cracks.hpp"

namespace patina::cli {

std::string summary(const Fit& fit);
std::string summary(const Study& study, const Prediction& prediction);
std::string summary(const CrossValidation& validation);

}  // namespace patina::cli
