// The CSV files of fits, predictions and their scores.
#pragma once

#include <span>

#include "patina/cracks.hpp"

namespace patina::detail {

std::string readings_csv(std::span<const Specimen> specimens);
std::string fits_csv(std::span<const SpecimenFit> fits);
std::string bundle_csv(const Bundle& bundle);
std::string scores_csv(const CrossValidation& validation);

}  // namespace patina::detail
