#include "host/methods/quantization/cell_splitting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace patina::detail::quantization {
namespace {

/// A coordinate of a few whole numbers is a discrete mode. Its values are set so far apart that
/// they hardly ever share a cell.
constexpr double most_labels = 16;
constexpr double label_weight = 8;

struct Cluster {
  std::uint32_t cell;
  std::span<std::uint32_t> members;
  std::vector<double> centre;
  std::size_t widest_axis = 0;
  double distortion = 0;

  Cluster(const PointSet& samples, std::uint32_t number, std::span<std::uint32_t> indices)
      : cell(number), members(indices), centre(samples.dimension) {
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

}  // namespace

Splitting split_greedily(const PointSet& samples, std::size_t size) {
  std::vector<std::uint32_t> indices(samples.size());
  std::iota(indices.begin(), indices.end(), 0);
  std::vector<Cluster> heap{{samples, 0, indices}};
  const auto push = [&](Cluster cluster) {
    heap.push_back(std::move(cluster));
    std::ranges::push_heap(heap, {}, &Cluster::distortion);
  };

  Splitting result;
  while (heap.size() < size && heap.front().distortion > 0) {
    std::ranges::pop_heap(heap, {}, &Cluster::distortion);
    Cluster worst = std::move(heap.back());
    heap.pop_back();
    const Cut cut{worst.cell, worst.widest_axis, worst.centre[worst.widest_axis]};
    const std::size_t above = std::ranges::partition(worst.members, [&](std::uint32_t i) {
                                return samples[i][cut.axis] < cut.threshold;
                              }).size();
    if (above == 0 || above == worst.members.size()) {
      worst.distortion = 0;  // its points differ by rounding alone
      push(std::move(worst));
    } else {
      result.cuts.push_back(cut);
      push({samples, worst.cell, worst.members.first(worst.members.size() - above)});
      push({samples, static_cast<std::uint32_t>(result.cuts.size()), worst.members.last(above)});
    }
  }

  result.centres = {samples.dimension, std::vector<double>(heap.size() * samples.dimension)};
  result.cell_of_sample.resize(samples.size());
  for (const Cluster& cluster : heap) {
    for (const std::uint32_t i : cluster.members) result.cell_of_sample[i] = cluster.cell;
    std::ranges::copy(cluster.centre, result.centres[cluster.cell]);
  }
  return result;
}

Standardised::Standardised(std::span<const double> values, std::size_t dimension,
                           std::span<const std::uint32_t> rows) {
  const auto value = [&](std::uint32_t row, std::size_t axis) {
    return values[row * dimension + axis];
  };
  const auto count = static_cast<double>(rows.size());
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    const double origin = value(rows.front(), axis);
    double sum = 0;
    double squares = 0;
    bool is_label = true;
    for (const std::uint32_t row : rows) {
      sum += value(row, axis) - origin;
      squares += (value(row, axis) - origin) * (value(row, axis) - origin);
      is_label = is_label && std::abs(value(row, axis)) <= most_labels &&
                 std::floor(value(row, axis)) == value(row, axis);
    }
    const double sd = std::sqrt(std::max(squares - sum * sum / count, 0.0) / count);
    if (sd > 1e-12 * std::abs(origin))
      axes.push_back({axis, origin + sum / count, is_label ? label_weight : 1 / sd});
  }
  if (axes.empty()) axes.push_back({0, 0, 0});

  points.dimension = axes.size();
  points.values.reserve(rows.size() * axes.size());
  for (const std::uint32_t row : rows) {
    for (const StandardAxis& axis : axes) {
      points.values.push_back((value(row, axis.index) - axis.mean) * axis.weight);
    }
  }
}

}  // namespace patina::detail::quantization
