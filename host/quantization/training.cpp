#include "host/quantization/training.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

#include "host/quantization/projection.hpp"

namespace patina::detail::quantization {
namespace {

/// Moving a point past its centroid converges in about half the rounds; the limit is 2.
constexpr double over_relaxation = 1.8;

struct Cluster {
  std::span<std::uint32_t> members;
  std::vector<double> centre;
  std::size_t widest_axis = 0;
  double distortion = 0;

  Cluster(const Points& samples, std::span<std::uint32_t> indices)
      : members(indices), centre(samples.dimension) {
    double widest = 0;
    for (std::size_t axis = 0; axis < samples.dimension; ++axis) {
      for (const std::uint32_t i : members) centre[axis] += samples[i][axis];
      centre[axis] /= static_cast<double>(members.size());
      double spread = 0;
      for (const std::uint32_t i : members) {
        spread += squared_distance(samples[i] + axis, &centre[axis], 1);
      }
      distortion += spread;
      if (spread > widest) {
        widest = spread;
        widest_axis = axis;
      }
    }
  }
};

/// Always halving the worst cell tends to cells of equal distortion, as in an optimal grid.
Points split_greedily(const Points& samples, std::size_t size, std::span<std::uint32_t> cells) {
  std::vector<std::uint32_t> indices(samples.size());
  std::iota(indices.begin(), indices.end(), 0);
  std::vector<Cluster> heap{{samples, indices}};
  const auto push = [&](Cluster cluster) {
    heap.push_back(std::move(cluster));
    std::ranges::push_heap(heap, {}, &Cluster::distortion);
  };

  while (heap.size() < size && heap.front().distortion > 0) {
    std::ranges::pop_heap(heap, {}, &Cluster::distortion);
    Cluster worst = std::move(heap.back());
    heap.pop_back();
    const std::size_t above =
        std::ranges::partition(worst.members, [&](std::uint32_t i) {
          return samples[i][worst.widest_axis] < worst.centre[worst.widest_axis];
        }).size();
    if (above == 0 || above == worst.members.size()) {
      worst.distortion = 0;  // its points differ by rounding alone
      push(std::move(worst));
    } else {
      push({samples, worst.members.first(worst.members.size() - above)});
      push({samples, worst.members.last(above)});
    }
  }

  Points grid{samples.dimension, {}};
  for (const Cluster& cluster : heap) {
    for (const std::uint32_t i : cluster.members)
      cells[i] = static_cast<std::uint32_t>(grid.size());
    grid.values.insert(grid.values.end(), cluster.centre.begin(), cluster.centre.end());
  }
  return grid;
}

void move_towards_centroids(const Points& samples, std::span<const std::uint32_t> cells,
                            double step, Points& grid) {
  Points sums{grid.dimension, std::vector<double>(grid.values.size())};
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

Points train_grid(const Points& samples, std::size_t size, int rounds, const Control& control) {
  std::vector<std::uint32_t> cells(samples.size());
  Points grid = split_greedily(samples, size, cells);
  for (int round = 1; round <= rounds; ++round) {
    project(samples, grid, cells, control);
    move_towards_centroids(samples, cells, round < rounds ? over_relaxation : 1, grid);
  }
  return grid;
}

}  // namespace patina::detail::quantization
