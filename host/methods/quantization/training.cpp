#include "host/methods/quantization/training.hpp"

#include <cstdint>
#include <span>

#include "host/methods/quantization/cell_splitting.hpp"
#include "host/methods/quantization/projection.hpp"

namespace patina::detail::quantization {
namespace {

/// Moving a point past its centroid converges in about half the rounds; the limit is 2.
constexpr double over_relaxation = 1.8;

void move_towards_centroids(const PointSet& samples, std::span<const std::uint32_t> cells,
                            double step, PointSet& grid) {
  PointSet sums{grid.dimension, std::vector<double>(grid.values.size())};
  std::vector<double> counts(grid.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    ++counts[cells[i]];
    for (std::size_t axis = 0; axis < grid.dimension; ++axis) {
      sums[cells[i]][axis] += samples[i][axis];
    }
  }
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    for (std::size_t axis = 0; axis < grid.dimension && counts[cell] > 0; ++axis) {
      grid[cell][axis] += step * (sums[cell][axis] / counts[cell] - grid[cell][axis]);
    }
  }
}

}  // namespace

PointSet train_grid(const PointSet& samples, std::size_t size, int rounds, const Control& control,
                    const Projector& projector) {
  auto [cuts, grid, cells] = split_greedily(samples, size);
  for (int round = 1; round <= rounds; ++round) {
    projector(samples, grid, cells, control);
    move_towards_centroids(samples, cells, round < rounds ? over_relaxation : 1, grid);
  }
  return grid;
}

}  // namespace patina::detail::quantization
