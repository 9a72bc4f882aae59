#include "host/formula/laws.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>
#include <vector>

#include "host/formula/algebra.hpp"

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

constexpr int cells_per_unit = 4;
constexpr int cells_each_side = 16 * cells_per_unit;
constexpr std::size_t nodes = 6;

/// The centre, its distance from the bound, and the divided differences of p(y) / y.
using PolynomialCell = std::array<double, 2 + nodes>;

/// Chebyshev's, as offsets y from the cell's centre, in cells.
double node_at(std::size_t i) {
  return std::cos(std::numbers::pi * (static_cast<double>(i) + 0.5) / nodes) / 2;
}

PolynomialCell fitted_cell(const Law& law, double middle) {
  const auto value = [&](double y) {
    return detail::value_at_normal(law, (middle + y) / cells_per_unit);
  };
  const auto [lower, upper] = support(law);
  const double centre = value(0), bound = centre - lower < upper - centre ? lower : upper;
  const double grain = 0x1p-52 * std::abs(bound) + 1e-290;
  PolynomialCell cell{centre, centre - bound};
  if (std::abs(centre - bound) < 64 * grain) return cell;

  const std::span differences = std::span(cell).subspan(2);
  for (std::size_t i = 0; i < nodes; ++i) {
    const double x = value(node_at(i)), growth = (x - centre) / (centre - bound);
    const double ratio = std::max(std::abs(x - bound), grain) / std::abs(centre - bound);
    differences[i] = (growth > -0.5 ? std::log1p(growth) : std::log(ratio)) / node_at(i);
  }
  for (std::size_t order = 1; order < nodes; ++order) {
    for (std::size_t i = nodes - 1; i >= order; --i)
      differences[i] = (differences[i] - differences[i - 1]) / (node_at(i) - node_at(i - order));
  }
  return cell;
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

Expr tabulated(const Law& law, Expr z) {
  std::vector<double> table;
  for (int middle = -cells_each_side; middle <= cells_each_side; ++middle)
    std::ranges::copy(fitted_cell(law, middle), std::back_inserter(table));
  constexpr auto width = static_cast<double>(std::tuple_size_v<PolynomialCell>);
  const double first = z.graph->store(table) + cells_each_side * width;

  const Expr place = max(min(z * cells_per_unit, cells_each_side), -cells_each_side);
  const Expr middle = floor(place + 0.5), y = place - middle, row = middle * width + first;
  const auto entry = [&](std::size_t i) { return lookup(row + static_cast<double>(i)); };
  Expr sum = entry(1 + nodes);
  for (std::size_t i = nodes - 1; i-- > 0;) sum = sum * (y - node_at(i)) + entry(2 + i);
  const Expr value = entry(0) + entry(1) * make(Op::expm1, sum * y);
  return min(max(value, support(law).lower), support(law).upper);
}

}  // namespace patina::detail::formula
