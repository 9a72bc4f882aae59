// What all analyses on one mesh share: the integration points, the unknowns, and the sparse
// pattern.
#pragma once

#include <Eigen/SparseCore>

#include "host/models/plate/fem/mesh.hpp"

namespace patina::detail::fem {

struct PlateDiscretisation {
  /// Two by two, which does not lock under plastic flow.
  static constexpr std::size_t points_an_element = 4;
  static constexpr int freedoms = 16;

  struct IntegrationPoint {
    MeshPoint position;
    double area;
    Eigen::Matrix<double, freedoms, 3> strains;  ///< that a unit of each displacement causes
  };

  explicit PlateDiscretisation(Mesh given);

  Mesh mesh;
  std::vector<IntegrationPoint> points;  ///< element by element

  /// For each node and axis; one past the last unknown where it is held.
  std::vector<std::array<int, 2>> unknown_of_node;
  std::vector<std::array<int, freedoms>> unknowns;  ///< of each element
  Eigen::VectorXd forces;                           ///< for a load of 1

  Eigen::SparseMatrix<double> pattern;  ///< the lower triangle

  /// For each element, where each entry of its lower triangle goes among the pattern's; -1 for
  /// none.
  std::vector<std::array<int, freedoms*(freedoms + 1) / 2>> slots;
};

}  // namespace patina::detail::fem
