// The schemes for a corroding part: without its coating under each clock, and with it.
#pragma once

#include <functional>
#include <vector>

#include "host/models/corrosion/corrosion_spec.hpp"
#include "host/models/corrosion/pde/scheme.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

struct CoatingEnd {
  double time;
  std::vector<double> weights;  ///< the probability of ending at this node, in each environment
};

/// Quadrature nodes of the coating's life, in order, with the equations of the protected states
/// integrated to each by Runge-Kutta 4.
std::vector<CoatingEnd> coating_ends(const CorrosionSpec& spec, int panels);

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

LifeProfile renewal_life(const CorrosionSpec& spec, Resolution resolution, const Control& control);

/// For each environment of the first stay, the probability of having failed against the time since
/// the coating's end: the same equation with a complex discount, and its Laplace transform
/// inverted. The tables end at `reach`, or earlier if hardly any part is left.
std::vector<TimeTable> renewal_curves(const CorrosionSpec& spec, Resolution resolution,
                                      const TimeGrid& grid, double reach, const Control& control);

}  // namespace patina::detail::pde
