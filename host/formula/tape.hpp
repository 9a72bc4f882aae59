// Evaluates formulas on the host, one point at a time.
#pragma once

#include <span>
#include <vector>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// The formulas may use anything but a draw.
class Tape {
 public:
  Tape() = default;
  explicit Tape(std::span<const Expr> formulas);

  std::vector<double> operator()(std::span<const double> inputs,
                                 std::span<const double> parameters = {}) const;

 private:
  std::vector<Node> steps_;  ///< whose operands are places among them
  std::vector<NodeId> results_;
  std::vector<double> table_;                                     ///< if a step looks anything up
  std::map<std::size_t, std::shared_ptr<const Polyline>> lines_;  ///< by step
};

}  // namespace patina::detail::formula
