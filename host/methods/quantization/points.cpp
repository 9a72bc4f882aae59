// Projection on a grid: the search for the nearest grid point.
#include <array>
#include <cmath>
#include <cstdint>
#include <nanoflann.hpp>
#include <span>

#include "host/base/parallel.hpp"
#include "host/methods/quantization/cell_splitting.hpp"
#include "host/methods/quantization/points.hpp"

namespace patina::detail::quantization {
namespace {

constexpr std::size_t searches_per_task = 1024;
constexpr int any_dimension = -1;

/// What nanoflann asks of a set of points.
struct Cloud {
  const PointSet& points;

  std::size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index][axis]; }

  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

template <int Dimension>
void project_in(const PointSet& samples, const PointSet& grid, std::span<std::uint32_t> cells,
                const Control& control) {
  const Cloud cloud{grid};
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Cloud>, Cloud,
                                            Dimension, std::uint32_t>
      tree(static_cast<int>(grid.dimension), cloud);

  // Within half the way to its nearest neighbour, a grid point has no rival.
  std::vector<double> unrivalled(grid.size());
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    std::array<std::uint32_t, 2> nearest{};
    std::array<double, 2> squared{};
    tree.knnSearch(grid[cell], 2, nearest.data(), squared.data());
    unrivalled[cell] = grid.size() > 1 ? squared[1] / 4 : HUGE_VAL;
  }

  parallel_for(control, cells.size(), searches_per_task, [&](std::size_t i) {
    double squared = squared_distance(samples[i], grid[cells[i]], grid.dimension);
    if (squared > unrivalled[cells[i]]) tree.knnSearch(samples[i], 1, &cells[i], &squared);
  });
}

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

void project(const PointSet& samples, const PointSet& grid, std::span<std::uint32_t> cells,
             const Control& control) {
  // A dimension known when compiling spares each search an allocation.
  switch (grid.dimension) {
    case 1: return project_in<1>(samples, grid, cells, control);
    case 2: return project_in<2>(samples, grid, cells, control);
    case 3: return project_in<3>(samples, grid, cells, control);
    default: return project_in<any_dimension>(samples, grid, cells, control);
  }
}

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
