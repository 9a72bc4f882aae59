#include "host/models/plate/fem/analysis.hpp"

#include <algorithm>

namespace patina::detail::fem {
namespace {

/// Relative to the applied forces; so small that finite differences of a result are smooth.
constexpr double residual_tolerance = 1e-9;
constexpr int most_iterations = 20;
constexpr double shortest_share = 1.0 / 256;

using ElementVector = Eigen::Matrix<double, PlateDiscretisation::freedoms, 1>;
constexpr std::size_t per_element = PlateDiscretisation::points_an_element;

}  // namespace

Analysis::Analysis(const PlateDiscretisation& discretisation)
    : discretisation_(discretisation),
      stiffness_(discretisation.pattern),
      trial_(discretisation.points.size()) {
  solver_.analyzePattern(stiffness_);
}

void Analysis::restart(const Material& material, const Eigen::VectorXd& thickness) {
  material_ = material, thickness_ = thickness, load_ = 0, iterations = 0;
  displacements_.setZero(stiffness_.rows() + 1);
  states_.assign(trial_.size(), {});
}

MeshPoint Analysis::displacement(std::size_t node) const {
  const auto [x, y] = discretisation_.unknown_of_node[node];
  return {displacements_(x), displacements_(y)};
}

bool Analysis::advance(double load, const Eigen::VectorXd& thickness) {
  const double first_load = load_;
  const Eigen::VectorXd first_thickness = thickness_;
  for (double done = 0, share = 1; done < 1;) {
    const double next = std::min(done + share, 1.0);
    if (find_equilibrium(std::lerp(first_load, load, next),
                         first_thickness + next * (thickness - first_thickness))) {
      done = next;
    } else {
      share /= 2;
      if (share < shortest_share) return false;
    }
  }
  return true;
}

Eigen::VectorXd Analysis::imbalance(const Eigen::VectorXd& displacements, double load,
                                    const Eigen::VectorXd& thickness) {
  Eigen::VectorXd forces(displacements.size());
  forces << load * discretisation_.forces, 0;
  for (std::size_t i = 0; const auto& unknowns : discretisation_.unknowns) {
    const ElementVector own = displacements(unknowns);
    ElementVector inner = ElementVector::Zero();
    for (const std::size_t end = i + per_element; i < end; ++i) {
      const auto& [position, area, strains] = discretisation_.points[i];
      trial_[i] = respond(material_, states_[i], strains.transpose().lazyProduct(own));
      inner += strains.lazyProduct(area * thickness.data()[i] * trial_[i].state.stress);
    }
    forces(unknowns) -= inner;
  }
  return forces.head(stiffness_.rows());
}

void Analysis::assemble(const Eigen::VectorXd& thickness) {
  stiffness_.coeffs().setZero();
  for (std::size_t i = 0; const auto& slots : discretisation_.slots) {
    Eigen::Matrix<double, PlateDiscretisation::freedoms, PlateDiscretisation::freedoms> own;
    own.setZero();
    for (const std::size_t end = i + per_element; i < end; ++i) {
      const auto& [position, area, strains] = discretisation_.points[i];
      const Eigen::Matrix3d weighted = area * thickness.data()[i] * trial_[i].tangent;
      own += strains.lazyProduct(weighted).eval().lazyProduct(strains.transpose());
    }
    const int* slot = slots.data();
    for (int column = 0; column < own.cols(); ++column) {
      for (int row = column; row < own.rows(); ++row, ++slot) {
        if (*slot >= 0) stiffness_.valuePtr()[*slot] += own(row, column);
      }
    }
  }
}

bool Analysis::find_equilibrium(double load, const Eigen::VectorXd& thickness) {
  const double scale = std::max(std::abs(load), std::abs(load_)) * discretisation_.forces.norm();
  const Eigen::Index count = stiffness_.rows();
  Eigen::VectorXd displacements = displacements_,
                  residual = imbalance(displacements, load, thickness);
  for (int iteration = 0; !(residual.norm() <= residual_tolerance * scale);
       ++iteration, ++iterations) {
    if (iteration == most_iterations) return false;
    assemble(thickness);
    solver_.factorize(stiffness_);
    if (solver_.info() != Eigen::Success) return false;

    // The energy is convex, so a step that climbs steeply at its end has gone too far.
    const Eigen::VectorXd step = solver_.solve(residual);
    const double descent = step.dot(residual);
    displacements.head(count) += step;
    residual = imbalance(displacements, load, thickness);
    for (double share = 1; !(step.dot(residual) > -0.8 * descent);) {
      share /= 2;
      if (share < shortest_share) return false;
      displacements.head(count) -= share * step;
      residual = imbalance(displacements, load, thickness);
    }
  }
  displacements_ = displacements, load_ = load, thickness_ = thickness;
  std::ranges::transform(trial_, states_.begin(), &Response::state);
  return true;
}

}  // namespace patina::detail::fem
