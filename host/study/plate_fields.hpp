// The state of a plate's quarter at one time, for pictures.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace patina::detail {

struct PlateFields {
  struct Node {
    double x, y, thickness;
    std::array<double, 2> displacement;
  };

  /// With the largest values among its integration points.
  struct Cell {
    std::array<std::size_t, 8> nodes;  ///< the corners anticlockwise, and then the sides' middles
    double plastic_strain = 0, von_mises = 0;
  };

  std::vector<Node> nodes;
  std::vector<Cell> cells;
  double time = 0;
  bool is_cut_short = false;  ///< it had collapsed before then, and this is how it last stood
};

}  // namespace patina::detail
