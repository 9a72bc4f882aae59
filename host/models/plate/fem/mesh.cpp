// A mesh of eight-node quadrilaterals, with its supports and its load.
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "host/models/plate/fem/discretisation.hpp"

namespace patina::detail::fem {

Mesh::Mesh(int columns, int rows, const std::function<MeshPoint(double, double)>& map) {
  constexpr std::array<std::array<int, 2>, 8> places{
      {{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 0}, {2, 1}, {1, 2}, {0, 1}}};
  std::map<std::array<int, 2>, std::size_t> numbers;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      std::ranges::transform(
          places, elements.emplace_back().begin(), [&](std::array<int, 2> place) {
            const int i = 2 * column + place[0], j = 2 * row + place[1];
            const auto [known, is_new] = numbers.try_emplace({i, j}, nodes.size());
            if (is_new) nodes.push_back(map(0.5 * i / columns, 0.5 * j / rows));
            return known->second;
          });
    }
  }
  is_held.resize(nodes.size());
  forces.resize(nodes.size(), MeshPoint::Zero());
}

void Mesh::add_symmetry(int axis) {
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (std::abs(nodes[node](axis)) <= 1e-12 * nodes[node].norm())
      is_held[node].at(static_cast<std::size_t>(axis)) = true;
  }
}

void Mesh::add_traction(const std::function<bool(const MeshPoint&)>& is_loaded,
                        const std::function<MeshPoint(const MeshPoint&)>& traction) {
  for (const Element& element : elements) {
    for (std::size_t side = 0; side < 4; ++side) {
      const std::array along{element.at(side), element.at(side + 4), element.at((side + 1) % 4)};
      if (!std::ranges::all_of(along, [&](std::size_t node) { return is_loaded(nodes[node]); }))
        continue;
      for (const double x : {-std::numbers::inv_sqrt3, std::numbers::inv_sqrt3}) {
        const std::array shape{x * (x - 1) / 2, 1 - x * x, x * (x + 1) / 2},
            slope{x - 0.5, -2 * x, x + 0.5};
        MeshPoint at = MeshPoint::Zero(), tangent = MeshPoint::Zero();
        for (std::size_t i = 0; i < 3; ++i)
          at += shape.at(i) * nodes[along.at(i)], tangent += slope.at(i) * nodes[along.at(i)];
        for (std::size_t i = 0; i < 3; ++i)
          forces[along.at(i)] += shape.at(i) * tangent.norm() * traction(at);
      }
    }
  }
}

}  // namespace patina::detail::fem
