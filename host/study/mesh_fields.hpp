// The state of a plane finite element model at one time, for pictures.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct MeshFields {
  struct MeshNode {
    double x, y, thickness;
    std::array<double, 2> displacement;
  };

  /// With the largest values among its integration points.
  struct MeshCell {
    std::array<std::size_t, 8> nodes;  ///< the corners anticlockwise, and then the sides' middles
    double plastic_strain = 0, von_mises = 0;
  };

  std::vector<MeshNode> nodes;
  std::vector<MeshCell> cells;
  double time = 0;
  bool is_cut_short = false;  ///< it had collapsed before then, and this is how it last stood
};

class MeshView {
 public:
  virtual ~MeshView() = default;

  /// At the last design point of the first result that has one; or else at the medians and the last
  /// time.
  virtual MeshFields fields(const Output& output, std::span<const Result> results) const = 0;
};

}  // namespace patina::detail
