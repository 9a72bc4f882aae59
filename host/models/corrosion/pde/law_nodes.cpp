// Quadrature over a probability law.
#include <algorithm>
#include <cmath>

#include "host/models/corrosion/pde/scheme.hpp"

namespace patina::detail::pde {
namespace {

/// Samples the law where p = 3 x^2 - 2 x^3, for x from `from` to `to` within one half of (0, 1).
/// The upper half is addressed from its own end.
void sample(const Law& law, bool upper_half, double from, double to, std::vector<LawNode>& points) {
  for (const LawNode& gauss : gauss_3) {
    const double x = from + gauss.value * (to - from);
    const double tail = x * x * (3 - 2 * x);
    const double value = upper_half ? quantile(law, 1 - tail, tail) : quantile(law, tail, 1 - tail);
    points.push_back({std::max(value, 0.0), gauss.weight * (to - from) * 6 * x * (1 - x)});
  }
}

/// The two-point law with the mass, mean, variance and skewness of `points`.
void add_gauss_pair(const std::vector<LawNode>& points, std::vector<LawNode>& nodes) {
  double mass = 0;
  double mean = 0;
  for (const LawNode& point : points) {
    mass += point.weight;
    mean += point.weight * point.value;
  }
  mean /= mass;
  double variance = 0;
  double third = 0;
  for (const LawNode& point : points) {
    variance += point.weight * std::pow(point.value - mean, 2) / mass;
    third += point.weight * std::pow(point.value - mean, 3) / mass;
  }
  if (variance <= 1e-24 * mean * mean) {
    nodes.push_back({mean, mass});
    return;
  }
  const double tilt = third / variance / 2;
  const double above = tilt + std::sqrt(tilt * tilt + variance);
  const double below = variance / above;
  nodes.push_back({std::max(mean - below, 0.0), mass * above / (above + below)});
  nodes.push_back({mean + above, mass * below / (above + below)});
}

}  // namespace

std::vector<LawNode> law_nodes(const Law& law, int panels) {
  if (quantile(law, 0.01) == quantile(law, 0.99)) return {{quantile(law, 0.5), 1}};
  std::vector<LawNode> nodes;
  for (int panel = 0; panel < panels; ++panel) {
    const bool upper_half = 2 * panel >= panels;
    const int from_end = upper_half ? panels - 1 - panel : panel;
    // The quantile function may be singular at the ends, so the pieces shrink towards them.
    const double start = from_end == 0 ? 1e-7 / panels : static_cast<double>(from_end) / panels;
    std::vector<LawNode> points;
    for (double to = (from_end + 1.0) / panels; to > start;) {
      const double from = std::max(start, 0.8 * to);
      sample(law, upper_half, from, to, points);
      to = from;
    }
    add_gauss_pair(points, nodes);
  }
  std::ranges::sort(nodes, {}, &LawNode::value);
  return nodes;
}

}  // namespace patina::detail::pde
