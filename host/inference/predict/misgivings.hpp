// Whether a model explains a record.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "host/inference/predict/island.hpp"

namespace patina::detail {

/// What of the record the model would hardly give. About one in 200 of its own has such a part.
/// `origin` is added to the times that it names.
std::optional<std::string> misgiving_of(std::span<const Sighting> past,
                                        std::span<const IslandOutcome> islands, double origin);

}  // namespace patina::detail
