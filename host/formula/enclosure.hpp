// Interval arithmetic: formulas for bounds on a formula, while its inputs keep to their own.
#pragma once

#include <unordered_map>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

struct Band {
  Expr low, high;

  bool is_point() const { return low.id == high.id; }
};

/// The bounds are right up to rounding. A pole counts as 1e30, so that 0 times it is still 0.
class Enclosure {
 public:
  /// An input that is not set has its own value. All must be set before any formula is bounded.
  void set(Expr input, Band band) { known_[input.id] = known_in_slopes_[input.id] = band; }

  Band operator()(Expr formula);

  /// The same for a derivative, whose branches do not count where they hold at one point alone.
  Band of_slope(Expr slope);

  /// The condition that the formula may step from one value to another within the bands.
  Expr may_step(Expr formula);

 private:
  std::unordered_map<NodeId, Band> known_, known_in_slopes_;
};

}  // namespace patina::detail::formula
