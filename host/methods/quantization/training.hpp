// Trains a grid to have a small mean squared distance to a sample.
#pragma once

#include <cstddef>

#include "host/methods/quantization/projection.hpp"
#include "patina/options.hpp"

namespace patina::detail::quantization {

/// Splits the sample into `size` cells, or fewer if it has fewer distinct points, and improves
/// their centres by `rounds` of Lloyd's method.
PointSet train_grid(const PointSet& samples, std::size_t size, int rounds, const Control& control,
                    const Projector& projector = project);

}  // namespace patina::detail::quantization
