// Follows a structure in plane stress through changes of its load and its thickness.
#pragma once

#include <Eigen/SparseCholesky>

#include "host/models/plate/fem/discretisation.hpp"

namespace patina::detail::fem {

/// The pattern is analysed once, so one object should serve many histories.
class Analysis {
 public:
  /// The discretisation must outlive it.
  explicit Analysis(const PlateDiscretisation& discretisation);

  /// Without load or plastic strain. The thickness is that at each integration point.
  void restart(const Material& material, const Eigen::VectorXd& thickness);

  /// Goes there in a straight line, by Newton's method, in halves where that fails. Returns false
  /// if no equilibrium lies on the way: the structure has collapsed, and keeps its last one.
  bool advance(double load, const Eigen::VectorXd& thickness);

  const std::vector<PointState>& states() const { return states_; }
  MeshPoint displacement(std::size_t node) const;

  int iterations = 0;  ///< since the restart

 private:
  bool find_equilibrium(double load, const Eigen::VectorXd& thickness);

  /// Sets the trial states and their tangents, and returns the forces out of balance.
  Eigen::VectorXd imbalance(const Eigen::VectorXd& displacements, double load,
                            const Eigen::VectorXd& thickness);
  void assemble(const Eigen::VectorXd& thickness);

  const PlateDiscretisation& discretisation_;
  Eigen::SparseMatrix<double> stiffness_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver_;

  Material material_;
  double load_ = 0;
  Eigen::VectorXd thickness_;
  Eigen::VectorXd displacements_;  ///< with a last entry of 0, for all that is held
  std::vector<PointState> states_;
  std::vector<Response> trial_;
};

}  // namespace patina::detail::fem
