// Sets of points: finding the nearest, and training a grid on a sample.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "patina/options.hpp"

namespace patina::detail::quantization {

/// Points of one dimension, stored one after another.
struct PointSet {
  std::size_t dimension = 1;
  std::vector<double> values;

  std::size_t size() const { return values.size() / dimension; }
  double* operator[](std::size_t index) { return &values[index * dimension]; }
  const double* operator[](std::size_t index) const { return &values[index * dimension]; }
};

inline double squared_distance(const double* a, const double* b, std::size_t dimension) {
  double sum = 0;
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  }
  return sum;
}

/// Sets `cells[i]` to the grid point nearest to `samples[i]`, for as many samples as `cells` holds.
/// `cells` comes in with guesses, and good ones spare the search.
void project(const PointSet& samples, const PointSet& grid, std::span<std::uint32_t> cells,
             const Control& control);

/// That, or another search with the same answers.
using Projector = std::function<decltype(project)>;

/// Splits the sample into `size` cells, or fewer if it has fewer distinct points, and improves
/// their centres by `rounds` of Lloyd's method.
PointSet train_grid(const PointSet& samples, std::size_t size, int rounds, const Control& control,
                    const Projector& projector = project);

}  // namespace patina::detail::quantization
