#include "host/models/plate/fem/discretisation.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <numbers>
#include <utility>

namespace patina::detail::fem {
namespace {

/// The serendipity functions at (x, y) of the square from -1 to 1, and their two slopes.
Eigen::Matrix<double, 8, 3> shapes_at(double x, double y) {
  constexpr std::array<double, 4> xs{-1, 1, 1, -1}, ys{-1, -1, 1, 1};
  Eigen::Matrix<double, 8, 3> shapes;
  shapes.row(4) << (1 - x * x) * (1 - y) / 2, -x * (1 - y), -(1 - x * x) / 2;
  shapes.row(5) << (1 + x) * (1 - y * y) / 2, (1 - y * y) / 2, -y * (1 + x);
  shapes.row(6) << (1 - x * x) * (1 + y) / 2, -x * (1 + y), (1 - x * x) / 2;
  shapes.row(7) << (1 - x) * (1 - y * y) / 2, -(1 - y * y) / 2, -y * (1 - x);
  for (int i = 0; i < 4; ++i) {
    const double a = xs.at(static_cast<std::size_t>(i)), b = ys.at(static_cast<std::size_t>(i));
    shapes.row(i) << (1 + a * x) * (1 + b * y) / 4, a * (1 + b * y) / 4, b * (1 + a * x) / 4;
    shapes.row(i) -= (shapes.row(4 + i) + shapes.row(4 + (i + 3) % 4)) / 2;
  }
  return shapes;
}

PlateDiscretisation::IntegrationPoint point_in(const Mesh& mesh, const Element& element, double x,
                                               double y) {
  Eigen::Matrix<double, 2, 8> corners;
  for (int i = 0; const std::size_t node : element) corners.col(i++) = mesh.nodes[node];
  const Eigen::Matrix<double, 8, 3> shapes = shapes_at(x, y);
  const Eigen::Matrix2d jacobian = corners * shapes.rightCols<2>();
  const Eigen::Matrix<double, 8, 2> slopes = shapes.rightCols<2>() * jacobian.inverse();
  PlateDiscretisation::IntegrationPoint point{corners * shapes.col(0), jacobian.determinant(), {}};
  for (Eigen::Index i = 0; i < 8; ++i) {
    point.strains.row(2 * i) << slopes(i, 0), 0, slopes(i, 1);
    point.strains.row(2 * i + 1) << 0, slopes(i, 1), slopes(i, 0);
  }
  return point;
}

}  // namespace

PlateDiscretisation::PlateDiscretisation(Mesh given) : mesh(std::move(given)) {
  int count = 0;
  for (const auto& held : mesh.is_held) count += static_cast<int>(std::ranges::count(held, false));
  forces.setZero(count + 1);
  for (int next = 0; const auto& [held_x, held_y] : mesh.is_held) {
    const MeshPoint force = mesh.forces[unknown_of_node.size()];
    const auto [x, y] =
        unknown_of_node.emplace_back(std::array{held_x ? count : next++, held_y ? count : next++});
    forces(x) = force.x(), forces(y) = force.y();
  }
  forces.conservativeResize(count);

  constexpr double gauss = std::numbers::inv_sqrt3;
  std::vector<Eigen::Triplet<double>> entries;
  for (const Element& element : mesh.elements) {
    for (const double y : {-gauss, gauss}) {
      for (const double x : {-gauss, gauss}) points.push_back(point_in(mesh, element, x, y));
    }
    auto& own = unknowns.emplace_back();
    for (std::size_t i = 0; i < own.size(); ++i)
      own.at(i) = unknown_of_node[element.at(i / 2)].at(i % 2);
    for (const int row : own) {
      for (const int column : own) {
        if (column <= row && row < count) entries.emplace_back(row, column, 0);
      }
    }
  }
  pattern.resize(count, count);
  pattern.setFromTriplets(entries.begin(), entries.end());
  for (const auto& own : unknowns) {
    auto& own_slots = slots.emplace_back();
    std::size_t filled = 0;
    for (std::size_t j = 0; j < own.size(); ++j) {
      for (std::size_t i = j; i < own.size(); ++i) {
        const auto [column, row] = std::minmax(own.at(i), own.at(j));
        own_slots[filled++] =
            row < count ? static_cast<int>(&pattern.coeffRef(row, column) - pattern.valuePtr())
                        : -1;
      }
    }
  }
}

}  // namespace patina::detail::fem
