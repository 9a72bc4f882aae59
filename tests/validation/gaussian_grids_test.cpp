// Trained grids against the distortions of optimal ones.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "host/math/statistics.hpp"
#include "host/methods/quantization/points.hpp"

namespace patina::detail::quantization {
namespace {

/// N(0, I) on a lattice of its quantiles, a spiral in the plane. It has no sampling noise.
PointSet gaussian(std::size_t dimension, std::size_t count) {
  PointSet points{dimension, {}};
  for (std::size_t i = 0; i < count; ++i) {
    const double tail = (double(i) + 0.5) / double(count);
    const double radius = std::sqrt(-2 * std::log(tail));
    const double angle = 2 * std::numbers::pi * std::numbers::phi * double(i);
    points.values.push_back(dimension == 1 ? normal_upper_quantile(tail)
                                           : radius * std::cos(angle));
    if (dimension == 2) points.values.push_back(radius * std::sin(angle));
  }
  return points;
}

/// On other points than it was trained on.
double distortion(std::size_t dimension, std::size_t size, int rounds) {
  const PointSet grid = train_grid(gaussian(dimension, 100'000), size, rounds, {});
  const PointSet samples = gaussian(dimension, 3'000'001);
  std::vector<std::uint32_t> cells(samples.size());
  project(samples, grid, cells, {});
  double sum = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    sum += squared_distance(samples[i], grid[cells[i]], dimension);
  }
  return sum / double(cells.size());
}

TEST(GaussianGrids, ComeWithinTwoPercentOfTheOptimum) {
  struct Optimum {
    std::size_t dimension, size;
    double distortion;
  };
  for (const Optimum& optimum : std::vector<Optimum>{{1, 10, 0.0229371},
                                                     {1, 100, 0.000266712},
                                                     {2, 10, 0.329},
                                                     {2, 100, 0.0387},
                                                     {2, 500, 0.00801}}) {
    const double ratio = distortion(optimum.dimension, optimum.size, 600) / optimum.distortion;
    EXPECT_NEAR(ratio, 1, 0.02);
    fmt::print("| {} | {} | {} | {:.4g} |\n", optimum.dimension, optimum.size, optimum.distortion,
               ratio * optimum.distortion);
  }
}

}  // namespace
}  // namespace patina::detail::quantization
