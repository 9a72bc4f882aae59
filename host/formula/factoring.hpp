// Formulas as products of factors, which shows their signs and what they are linear in.
#pragma once

#include <map>
#include <unordered_map>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// A number times whole powers of nodes, none of which is a product.
struct Factored {
  double coefficient = 1;
  std::map<NodeId, int> powers{};
};

/// It draws what terms have in common out of their sum, and cancels what it can. So the value is
/// the formula's only where no factor is 0 or infinite, and only up to rounding.
class Factoring {
 public:
  /// `flows` tells what changes along a flow.
  Factoring(Graph& graph, const Dependence& flows) : graph_(graph), flows_(flows) {}

  Factored operator()(Expr formula);
  Expr written(const Factored& product) const;

  /// Whether it is never positive along a flow, or never negative. Which, may depend on the state.
  bool keeps_its_sign(const Factored& product) const;

 private:
  using Terms = std::map<std::map<NodeId, int>, double>;

  Factored of_node(Expr node, std::span<const Factored> in);
  Factored sum_of(Factored a, Factored b);
  Factored as_one_factor(const Terms& terms);
  Factored factor(Expr node, bool keeps_sign);

  Graph& graph_;
  const Dependence& flows_;
  std::unordered_map<NodeId, Factored> known_;
  std::unordered_map<NodeId, Terms> sums_;       ///< of the factors that are sums
  std::unordered_map<NodeId, bool> keeps_sign_;  ///< of every factor
};

}  // namespace patina::detail::formula
