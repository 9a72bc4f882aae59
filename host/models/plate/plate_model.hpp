// kind = "plate": a corroded plate, whose margin comes from finite elements.
#pragma once

#include "host/models/limit_state/black_box_model.hpp"
#include "host/models/plate/plate_spec.hpp"

namespace patina::detail {

/// The inputs are those of `plate_input_names`, and `json` is the [model] table with its defaults.
std::shared_ptr<const StudyModel> plate_model(const PlateSpec& spec, const RandomInputs& inputs,
                                              std::string json);

struct ModelKind;

ModelKind plate_kind();

}  // namespace patina::detail
