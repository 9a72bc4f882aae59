#include "host/formula/laws.hpp"

#include <numbers>

#include "host/formula/algebra.hpp"
#include "host/formula/law_table.hpp"

namespace patina::detail::formula {
namespace {

Expr inverted(LawKind kind, Expr a, Expr b, Expr draw, Expr z) {
  const auto provided = [](Expr is_law, Expr value) { return select(is_law, value, NAN); };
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
