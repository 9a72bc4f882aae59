// What the schemes for a corroding part share.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "host/math/law.hpp"
#include "host/methods/pde/refinement.hpp"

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

struct LawNode {
  double value;
  double weight;
};

/// Cuts the law into `panels` slices, thinner in the tails, and gives each the two Gauss nodes that
/// match its first three moments. Values increase, and negative ones are raised to 0.
std::vector<LawNode> law_nodes(const Law& law, int panels);

/// Three-point Gauss-Legendre on (0, 1).
inline constexpr std::array<LawNode, 3> gauss_3{
    {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};

/// The thickness lost at unit rate when the clock goes from 0 to u.
inline double exposure(double lag, double u) {
  return lag == 0 ? u : u + lag * std::expm1(-u / lag);
}

/// The u at which `exposure` reaches `target`.
inline double clock_at_exposure(double lag, double target) {
  if (lag == 0 || target == 0) return target;
  double u = target + std::min(lag, std::sqrt(2 * lag * target));
  // Newton's method on a convex function comes down from above; it ends when rounding stops it.
  for (double step = u; step > 1e-12 * u;) {
    step = (exposure(lag, u) - target) / -std::expm1(-u / lag);
    u -= step;
  }
  return u;
}

/// Lagrange's weights of the nodes -1, 0, 1 and 2, at x.
inline std::array<double, 4> cubic_weights(double x) {
  return {-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2, -(x + 1) * x * (x - 2) / 2,
          (x + 1) * x * (x - 1) / 6};
}

/// The share of a node that is sound, given its distance in cells beyond the threshold. This is the
/// trapezoidal rule with its end correction: fourth order, with no special boundary scheme.
inline double sound_share(int cells_beyond) {
  switch (cells_beyond) {
    case -1: return 1 + 1.0 / 24;
    case 0: return 0.5;
    case 1: return -1.0 / 24;
    default: return cells_beyond < 0 ? 1 : 0;
  }
}

/// The fixed point of x_i = b_i + gain_i x_(i+1) around the cycle of environments, with b given in
/// `x`. Iterating would sum a geometric series, so one sweep finds the sum and another spreads it.
template <class T>
void solve_fixed_point(std::vector<T>& x, const std::vector<T>& gain) {
  T next = 0;
  T loop_gain = 1;
  for (std::size_t i = x.size(); i-- > 0;) {
    next = x[i] + gain[i] * next;
    loop_gain *= gain[i];
  }
  next /= T(1) - loop_gain;
  for (std::size_t i = x.size(); i-- > 0;) next = x[i] += gain[i] * next;
}

}  // namespace patina::detail::pde
