// Functions of time, tabulated on a graded grid.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

namespace patina::detail::pde {

/// Node k lies at origin + scale (exp(k / steps) - 1), so that a long tail takes few nodes.
struct TimeGrid {
  double origin;
  double scale;
  int steps;

  double time(std::size_t node) const {
    return origin + scale * std::expm1(static_cast<double>(node) / steps);
  }

  double position(double time) const { return steps * std::log1p((time - origin) / scale); }

  /// How many nodes it takes to interpolate up to `time`.
  std::size_t nodes_to(double time) const {
    return 4 + (time > origin ? static_cast<std::size_t>(position(time)) : 0);
  }
};

/// Cubic between its nodes, of which it has at least four, and constant outside them.
struct TimeTable {
  TimeGrid grid;
  std::vector<double> values;

  double at(double time) const {
    return time > grid.origin ? at_position(grid.position(time)) : values.front();
  }
  double at_position(double position) const;

  /// From the grid's origin to `end`.
  double integral(double end) const;
};

}  // namespace patina::detail::pde
