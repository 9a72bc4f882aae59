#include "host/formula/laws.hpp"

#include <numbers>
#include <numeric>

#include "host/formula/algebra.hpp"
#include "host/formula/law_table.hpp"

namespace patina::detail::formula {
namespace {

Expr provided(Expr is_law, Expr value) { return select(is_law, value, NAN); }

Expr inverted(LawKind kind, Expr a, Expr b, Expr draw, Expr z) {
  const Expr exponential = -make(Op::log_uniform_of, -draw);
  switch (kind) {
    case LawKind::uniform: return provided(a <= b, a + (b - a) * make(Op::uniform_of, draw));
    case LawKind::exponential: return provided(0 < a, exponential / a);
    case LawKind::weibull: return provided(0 < a && 0 < b, b * exp(log(exponential) / a));
    case LawKind::normal: return provided(0 <= b, a + b * z);
    case LawKind::lognormal: {
      const Expr log_variance = make(Op::log1p, (b / a) * (b / a));
      return provided(0 < a && 0 <= b, a * exp(sqrt(log_variance) * z - log_variance / 2));
    }
    case LawKind::gumbel: {
      const Expr scale = b * (std::sqrt(6.0) / std::numbers::pi);
      return provided(
          0 <= b, a - scale * std::numbers::egamma - scale * log(-make(Op::log_uniform_of, draw)));
    }
    default: return a;
  }
}

}  // namespace

Expr value_of(LawKind kind, Expr first, Expr second, Expr draw) {
  return inverted(kind, first, second, draw, make(Op::normal_of, draw));
}

Expr bernoulli(Expr chance, Expr draw) {
  constexpr double rounding = 0x1p-20;
  return provided(-rounding <= chance && chance <= 1 + rounding,
                  make(Op::uniform_of, draw) <= chance);
}

Expr draws_are_lawful(Expr formula) {
  std::unordered_map<NodeId, Expr> known;
  return fold(formula, known, [](Expr part, std::span<const Expr> in) {
    if (part.op() == Op::select) {
      const bool is_draw = std::isnan(part.operand(2).constant().value_or(0));
      return in[0] && (is_draw ? part.operand(0) && in[1] : select(part.operand(0), in[1], in[2]));
    }
    if (part.op() == Op::both) return in[0] && (!part.operand(0) || in[1]);
    if (part.op() == Op::either) return in[0] && (part.operand(0) || in[1]);
    return std::accumulate(in.begin(), in.end(), part.graph->constant(1),
                           [](Expr a, Expr b) { return a && b; });
  });
}

Expr value_of(const Law& law, Expr draw) {
  if (!law.is_elementary()) return tabulated(law, make(Op::normal_of, draw));
  return value_of(law.kind, draw.graph->constant(law.parameters[0]),
                  draw.graph->constant(law.parameters[1]), draw);
}

Expr value_at_normal(const Law& law, Expr z) {
  if (!law.is_elementary()) return tabulated(law, z);
  const Expr tail = max(0.5 * make(Op::erfc, abs(z) / std::numbers::sqrt2), 1e-300);
  return inverted(law.kind, z.graph->constant(law.parameters[0]),
                  z.graph->constant(law.parameters[1]), select(z < 0, tail, -tail), z);
}

}  // namespace patina::detail::formula
