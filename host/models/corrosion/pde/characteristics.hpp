// The unprotected states under a clock that never restarts: transport equations in thickness and
// clock, one for each environment and rate, marched along their characteristics.
#pragma once

#include <functional>
#include <vector>

#include "host/models/corrosion/pde/coating.hpp"
#include "host/models/corrosion/pde/scheme.hpp"
#include "host/models/corrosion/pde/time_table.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

/// For each environment, the mean remaining life at the start of a stay, at each node of thickness
/// from no loss to the last before the threshold.
using LifeProfile = std::vector<std::vector<double>>;

/// Solves the backward equations from node `last_node` of the clock, where life is taken as over,
/// down to node 0, and shows each node's profile to `visit`.
void march_backward(const CorrosionSpec& spec, Resolution resolution, const TimeGrid& clock,
                    std::size_t last_node,
                    const std::function<void(std::size_t node, const LifeProfile&)>& visit,
                    const Control& control);

/// The probability of having failed, against the clock, for parts that enter the unprotected
/// states as `entries` say. The table ends at `reach`, or earlier if hardly any part is left.
TimeTable march_forward(const CorrosionSpec& spec, Resolution resolution, const TimeGrid& clock,
                        const std::vector<CoatingEnd>& entries, double reach,
                        const Control& control);

}  // namespace patina::detail::pde
