// Interval arithmetic: formulas for bounds on a formula, while its inputs keep to their own.
#pragma once

#include <unordered_map>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

struct Band {
  Expr low, high;

  bool is_point() const { return low.id == high.id; }
};

/// The bounds are right up to rounding.
class Enclosure {
 public:
  /// A pole counts as so large, and not as infinite, so that 0 times it is still 0.
  explicit Enclosure(double pole = 1e30) : pole_(pole) {}

  /// An input that is not set has its own value. All must be set before any formula is bounded.
  void set(Expr input, Band band) { known_[input.id] = known_in_slopes_[input.id] = band; }

  Band operator()(Expr formula);

  /// The same for a derivative, whose branches do not count where they hold at one point alone.
  Band of_slope(Expr slope);

  /// The condition that the formula may step from one value to another within the bands.
  Expr may_step(Expr formula);

 private:
  double pole_;
  std::unordered_map<NodeId, Band> known_, known_in_slopes_;
};

}  // namespace patina::detail::formula
