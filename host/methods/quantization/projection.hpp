// Projection on a grid: the search for the nearest grid point.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "host/methods/quantization/points.hpp"
#include "patina/options.hpp"

namespace patina::detail::quantization {

/// Sets `cells[i]` to the grid point nearest to `samples[i]`, for as many samples as `cells` holds.
/// `cells` comes in with guesses, and good ones spare the search.
void project(const PointSet& samples, const PointSet& grid, std::span<std::uint32_t> cells,
             const Control& control);

/// That, or another search with the same answers.
using Projector = std::function<decltype(project)>;

}  // namespace patina::detail::quantization
