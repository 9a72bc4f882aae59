#include "host/models/pdmp/stepping/linear_flow.hpp"

#include "host/formula/factoring.hpp"
#include "host/models/pdmp/stepping/motion.hpp"

namespace patina::detail::formula {
namespace {

/// Whether all that flows in it is the variable, in terms of the first degree.
bool is_linear_in(Expr formula, Expr variable, const Dependence& flows) {
  std::unordered_map<NodeId, bool> known;
  return fold(formula, known, [&](Expr part, std::span<const bool> in) {
    if (!flows(part) || part.id == variable.id) return true;
    const auto stands = [&](std::size_t i) { return !flows(part.operand(i)); };
    switch (part.op()) {
      case Op::negative: return in[0];
      case Op::add:
      case Op::subtract: return in[0] && in[1];
      case Op::multiply: return (stands(0) && in[1]) || (stands(1) && in[0]);
      case Op::divide: return stands(1) && in[0];
      case Op::select: return stands(0) && in[1] && in[2];
      default: return false;
    }
  });
}

/// f(x) / x, for a function that leaves 0 with a slope of 1.
Expr over_argument(Op function, Expr x) { return select(equal(x, 0), 1, make(function, x) / x); }

}  // namespace

std::optional<LinearFlow> LinearFlow::of(Expr variable, Expr derivative, const Motion& motion) {
  Graph& graph = *variable.graph;
  LinearFlow flow;
  flow.stretching_ = graph.constant(0);
  if (!is_linear_in(derivative, variable, motion.varies)) {
    Factoring factoring(graph, motion.varies);
    Factored numerator = factoring(derivative);
    const auto found = std::ranges::find_if(numerator.powers, [&](const auto& entry) {
      return entry.second == -1 && motion.varies({&graph, entry.first});
    });
    if (found == numerator.powers.end()) return std::nullopt;
    const Expr denominator{&graph, found->first};
    numerator.powers.erase(found);
    if (!motion.is_linear(denominator) ||
        !is_linear_in(factoring.written(numerator), variable, motion.varies))
      return std::nullopt;
    flow.stretching_ = motion.slopes_now()(motion.slope_of(denominator)) / denominator;
  }
  flow.variable_ = variable;
  flow.derivative_ = derivative;
  flow.feedback_ = formula::derivative(derivative, variable);
  flow.source_ = Frame().set(variable, 0)(derivative);
  return flow;
}

Expr LinearFlow::nearness_of_pole(Expr time) const { return max(-1.25 * stretching_ * time, 0); }

/// In the time T, with dT = D(0) / D dt, the coefficients are constant. A variable that has gone
/// far towards its equilibrium is counted from there, so that it keeps its digits if that is 0.
LinearFlow::FlowPoint LinearFlow::after(Expr time) const {
  const Expr stretch = stretching_ * time;
  const Expr own_time = time * over_argument(Op::log1p, stretch);
  const Expr exponent = feedback_ * own_time, growth = exp(exponent);
  const Expr from_start = variable_ + derivative_ * own_time * over_argument(Op::expm1, exponent);
  const Expr equilibrium = -source_ / feedback_, is_at_rest = equal(derivative_, 0);
  const Expr from_equilibrium = equilibrium + (variable_ - equilibrium) * growth;
  return {select(is_at_rest, variable_, select(exponent < -0.5, from_equilibrium, from_start)),
          select(is_at_rest, 0, derivative_ * growth / (1 + stretch)),
          select(is_at_rest, 0, exponent)};
}

}  // namespace patina::detail::formula
