#include "host/models/pdmp/stepping/pulses.hpp"

#include <algorithm>

namespace patina::detail::formula {
namespace {

constexpr double widest_angle = 3, widest_exponent = 6, widest_power = 8;

/// Of a denominator's change, in units of its least size.
constexpr double widest_ratio = 4;

/// That of a step in which a kink may hide.
constexpr double hidden_kink = 4;

Expr width_of(Band band) { return band.high - band.low; }
Expr least_size(Band band) { return max(max(band.low, -band.high), 0); }
Expr greatest_size(Band band) { return max(band.high, -band.low); }

/// Such a function bends only near 0.
Expr of_exponent(Band argument) {
  return width_of(argument) / (widest_exponent + 0.5 * least_size(argument));
}

Expr of_denominator(Band band) { return width_of(band) / (widest_ratio * least_size(band)); }

/// As in 1 + exp(x), which has no pole, and whose exponent is watched already.
bool flows_by_exponentials_alone(Expr denominator, const Dependence& flows) {
  std::unordered_map<NodeId, bool> known;
  return denominator.node().is_non_negative &&
         !fold(denominator, known, [&](Expr part, std::span<const bool> in) {
           return in.empty() ? flows(part)
                             : part.op() != Op::exp && std::ranges::count(in, true) > 0;
         });
}

}  // namespace

Coarseness coarseness_of(Expr derivative, const Dependence& flows, Enclosure& bands,
                         const Frame& end, Expr negligible) {
  const Expr zero = derivative.graph->constant(0);
  Coarseness found{zero, zero, zero};
  Expr at_waves = zero;
  // A ratio that is NaN, as in a branch that is not taken, sets no limit.
  const auto raise = [](Expr& most, Expr ratio) { most = max(ratio, most); };
  // The gap between two branches may change its sign only if the step's ends show it.
  const auto add_kink = [&](Expr gap) {
    const Band band = bands(gap);
    const Expr is_seen = min(gap, end(gap)) < 0 && 0 < max(gap, end(gap));
    found.crosses_kink = found.crosses_kink || is_seen;
    raise(at_waves, select(band.low < 0 && 0 < band.high && !is_seen, hidden_kink, 0));
  };

  for (const Expr part : ancestry({&derivative, 1})) {
    if (!flows(part)) continue;
    const Expr first = part.operand(0);
    switch (part.op()) {
      case Op::exp:
      case Op::expm1:
      case Op::tanh:
      case Op::erfc:
      case Op::atan: raise(found.at_bends, of_exponent(bands(first))); break;
      case Op::sin:
      case Op::cos: raise(at_waves, width_of(bands(first)) * (1 / widest_angle)); break;
      case Op::abs: add_kink(first); break;
      case Op::min:
      case Op::max: add_kink(first - part.operand(1)); break;
      case Op::divide:
        if (flows(part.operand(1)) && !flows_by_exponentials_alone(part.operand(1), flows))
          raise(found.at_poles, of_denominator(bands(part.operand(1))));
        break;
      case Op::pow: {
        const Expr power = part.operand(1);
        if (flows(power)) raise(found.at_bends, of_exponent(bands(power * log(max(first, 1e-30)))));
        if (!flows(first)) break;
        const Band base = bands(first);
        raise(found.at_poles, select(power < 0, max(-power, 1) * of_denominator(base), 0));
        raise(at_waves, select(widest_power < power,
                               power * width_of(base) / (widest_power * greatest_size(base)), 0));
        break;
      }
      default: break;
    }
  }
  if (!at_waves.is(0))
    raise(found.at_bends, select(width_of(bands(derivative)) <= negligible, 0, at_waves));
  return found;
}

}  // namespace patina::detail::formula
