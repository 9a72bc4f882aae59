// Evenly spread draws, as the offsets of `Draw`s.
#pragma once

#include <vector>

#include "host/math/sobol.hpp"
#include "host/methods/sampling/noise.hpp"

namespace patina::detail::sampling {

/// Each column has one point in each of `rows` equal strata.
PointRows latin_hypercube(Index rows, Index columns, Noise& noise);

/// The points from `first` on, with a scramble for each column.
PointRows sobol_points(const Sobol& sobol, const std::vector<Sobol::Scramble>& scrambles,
                       std::uint64_t first, Index rows, const Control& control);

}  // namespace patina::detail::sampling
