#include "host/methods/quantization/projection.hpp"

#include <array>
#include <cmath>
#include <nanoflann.hpp>

#include "host/base/parallel.hpp"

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

}  // namespace patina::detail::quantization
