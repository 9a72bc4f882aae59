// The plate's mesh and material, and its elements.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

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

/// xx, yy and xy. A strain's last is the engineering shear.
using Tensor = Eigen::Vector3d;

struct Material {
  double young = 0, poisson = 0, yield_stress = 0;
  double hardening = 0;  ///< the slope of the yield stress against the cumulated plastic strain
};

struct PointState {
  Tensor plastic_strain = Tensor::Zero();
  double cumulated = 0;
  Tensor stress = Tensor::Zero();
};

double von_mises(const Tensor& stress);

struct Response {
  PointState state;
  Eigen::Matrix3d tangent;  ///< consistent with the return mapping
};

/// Simo and Taylor's return mapping: one backward Euler step from `before` to this total strain.
Response respond(const Material& material, const PointState& before, const Tensor& strain);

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
