// Evaluates formulas on the host, one point at a time.
#pragma once

#include <span>
#include <vector>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// The formulas may use constants and inputs, but no draw and no table.
class Tape {
 public:
  Tape() = default;
  explicit Tape(std::span<const Expr> formulas);

  std::vector<double> operator()(std::span<const double> inputs) const;

 private:
  std::vector<Node> steps_;  ///< whose operands are places among them
  std::vector<NodeId> results_;
};

}  // namespace patina::detail::formula
