// The plate as a limit state.
#pragma once

#include <span>

#include "host/models/plate/plate_spec.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// The inputs are those of `plate_input_names`.
BlackBoxSpec plate_model(const PlateSpec& spec, const RandomInputs& inputs);

/// At the last design point of the first result that has one; or else at the medians and the last
/// time.
PlateFields plate_fields(const StudyData& study, std::span<const Result> results);

}  // namespace patina::detail
