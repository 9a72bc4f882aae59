// A mesh of eight-node quadrilaterals, with its supports and its load.
#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>
#include <vector>

namespace patina::detail::fem {

using MeshPoint = Eigen::Vector2d;

/// The corners anticlockwise, and then the middle of the side that follows each.
using Element = std::array<std::size_t, 8>;

struct Mesh {
  /// The image of a regular grid on the unit square, under a map that keeps its orientation.
  Mesh(int columns, int rows, const std::function<MeshPoint(double, double)>& map);

  /// Holds the nodes on the line where this coordinate is 0, against moving off it.
  void add_symmetry(int axis);

  /// Adds a force for each unit of length to the sides whose three nodes all meet the condition.
  void add_traction(const std::function<bool(const MeshPoint&)>& is_loaded,
                    const std::function<MeshPoint(const MeshPoint&)>& traction);

  std::vector<MeshPoint> nodes;
  std::vector<Element> elements;
  std::vector<std::array<bool, 2>> is_held;
  std::vector<MeshPoint> forces;  ///< for a load of 1
};

}  // namespace patina::detail::fem
