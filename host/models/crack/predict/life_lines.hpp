// What the cycles that a crack has taken so far say of those that remain. The filter, which
// follows its growth from reading to reading, makes little of them.
#pragma once

#include <optional>
#include <span>

#include "host/math/regression.hpp"
#include "host/models/crack/fit/calibration.hpp"

namespace patina::detail {

/// There are none for under ten specimens.
LifeLines fit_life_lines(const CrackSpec& model, std::span<const FittedSpecimen> specimens);

/// The law of the logarithm of the remaining cycles. It is empty unless the crack's first and last
/// readings show that it counts its cycles as the specimens did.
std::optional<Gaussian> log_remaining_life(const CrackSpec& model, const Misfit& misfit,
                                           std::span<const Reading> readings);

}  // namespace patina::detail
