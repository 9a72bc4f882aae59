// The tables of a study whose formulas use the model's names: [prediction], and [maintenance] with
// actions.
#pragma once

#include "host/models/shared/model_kind.hpp"
#include "host/study/acted_model.hpp"
#include "host/study/inspected_model.hpp"

namespace patina::detail {

bool has_actions(const Field& file);

// The kind must have a form as formulas.
InspectedModel read_inspected(const ModelKind& kind, const Field& file);
ActedModel read_acted(const ModelKind& kind, const Field& file);

}  // namespace patina::detail
