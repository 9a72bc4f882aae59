#include "host/formula/laws.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {
namespace {

/// The shapes for which a gamma or a beta law is tabulated.
constexpr Range tabulated_shapes{0.01, 1e8};

constexpr double gumbel_sd = std::numbers::pi / 2.449489742783178;  // over the root of 6

Expr provided(Expr is_law, Expr value) { return select(is_law, value, NAN); }

Expr log_variance_of(Expr mean, Expr sd) { return make(Op::log1p, (sd / mean) * (sd / mean)); }

Expr is_lawful(const FormulaLaw& law) {
  const auto [a, b, c, d] = law.parameters;
  switch (law.kind) {
    case LawKind::uniform: return a <= b;
    case LawKind::exponential: return 0 < a;
    case LawKind::weibull: return 0 < a && 0 < b;
    case LawKind::normal:
    case LawKind::gumbel: return 0 <= b;
    case LawKind::lognormal: return 0 < a && 0 <= b;
    case LawKind::gamma: return 0 <= a && 0 <= b;
    case LawKind::beta: return a < b && 0 < c && 0 < d;
    case LawKind::triangular: return a < b && a <= c && c <= b;
    case LawKind::gev: return 0 < b;
    case LawKind::poisson: return 0 <= a;
    default: return a.graph->constant(1);
  }
}

/// The gamma or beta law of the same shape, from 0 and of scale 1.
std::optional<Law> standard_form(const FormulaLaw& law) {
  const auto [a, b, c, d] = law.parameters;
  const auto fits = [](Expr shape) {
    return shape.constant() >= tabulated_shapes.lower && shape.constant() <= tabulated_shapes.upper;
  };
  if (law.kind == LawKind::gamma && fits(a)) return Law{law.kind, {a.node().value, 1}};
  if (law.kind == LawKind::beta && fits(c) && fits(d))
    return Law{law.kind, {0, 1, c.node().value, d.node().value}};
  return std::nullopt;
}

/// Of the whole law, at a draw whose standard normal value is z.
Expr inverted(const FormulaLaw& law, Expr draw, Expr z) {
  const auto [a, b, c, d] = law.parameters;
  const Expr exponential = -make(Op::log_uniform_of, -draw), u = make(Op::uniform_of, draw);
  const Expr log_of_maximum = log(-make(Op::log_uniform_of, draw));
  switch (law.kind) {
    case LawKind::constant: return a;
    case LawKind::uniform: return a + (b - a) * u;
    case LawKind::exponential: return exponential / a;
    case LawKind::weibull: return c + b * exp(log(exponential) / a);
    case LawKind::normal: return a + b * z;
    case LawKind::lognormal:
      return a * exp(sqrt(log_variance_of(a, b)) * z - log_variance_of(a, b) / 2);
    case LawKind::gumbel: {
      const Expr scale = b * (std::sqrt(6.0) / std::numbers::pi);
      return a - scale * std::numbers::egamma - scale * log_of_maximum;
    }
    case LawKind::gamma: return b * tabulated(standard_form(law).value_or(Law{}), z);
    case LawKind::beta: return a + (b - a) * tabulated(standard_form(law).value_or(Law{}), z);
    case LawKind::triangular:
      return select(u * (b - a) <= c - a, a + sqrt(u * (b - a) * (c - a)),
                    b - sqrt(make(Op::uniform_of, -draw) * (b - a) * (b - c)));
    case LawKind::gev:
      return a + b * select(equal(c, 0), -log_of_maximum, make(Op::expm1, -c * log_of_maximum) / c);
    case LawKind::poisson: return poisson_count(a, draw, z);
    case LawKind::table: return a.graph->on_line(law.table->quantiles, u);
  }
  return a;
}

/// The probabilities below and above x, for a law that `has_closed_tails`.
std::pair<Expr, Expr> tails_of(const FormulaLaw& law, Expr x) {
  const auto [a, b, c, d] = law.parameters;
  const auto of_hazard = [](Expr h) { return std::pair{-make(Op::expm1, -h), exp(-h)}; };
  const auto of_maximum = [](Expr h) { return std::pair{exp(-h), -make(Op::expm1, -h)}; };
  const auto of_normal = [](Expr z) {
    const Expr scaled = z / std::numbers::sqrt2;
    return std::pair{0.5 * make(Op::erfc, -scaled), 0.5 * make(Op::erfc, scaled)};
  };
  switch (law.kind) {
    case LawKind::exponential: return of_hazard(a * max(x, 0));
    case LawKind::weibull: return of_hazard(pow(max(x - c, 0) / b, a));
    case LawKind::normal: return of_normal((x - a) / b);
    case LawKind::lognormal:
      return of_normal((log(max(x, 0) / a) + log_variance_of(a, b) / 2) /
                       sqrt(log_variance_of(a, b)));
    case LawKind::gumbel: return of_maximum(exp((a - x) / b * gumbel_sd - std::numbers::egamma));
    default: {
      const Expr z = (x - a) / b;
      return of_maximum(exp(-select(equal(c, 0), z, make(Op::log1p, max(c * z, -1)) / c)));
    }
  }
}

/// The draw is moved into the part of the whole law that is kept.
Expr inverted_within_bounds(const FormulaLaw& law, Expr draw) {
  Graph& graph = *draw.graph;
  std::pair low{graph.constant(0), graph.constant(1)}, high{low.second, low.first};
  Expr kept;
  if (const auto fixed = law.fixed()) {
    low.first = graph.constant(cut_tails(*fixed).below);
    high.second = graph.constant(cut_tails(*fixed).above);
    kept = graph.constant(kept_share(*fixed));
  } else {
    if (!law.lower.is(-HUGE_VAL)) low = tails_of(law, law.lower);
    if (!law.upper.is(HUGE_VAL)) high = tails_of(law, law.upper);
    kept = select(low.first < 0.5, high.first - low.first, low.second - high.second);
  }
  const Expr below = low.first + kept * make(Op::uniform_of, draw);
  const Expr above = high.second + kept * make(Op::uniform_of, -draw);
  const Expr moved = select(below < above, below, -above);
  const Expr value = inverted(law, moved, make(Op::normal_of, moved));
  const bool counts = law.kind == LawKind::poisson;
  return provided(0 < kept, min(max(value, counts ? -floor(-law.lower) : law.lower),
                                counts ? floor(law.upper) : law.upper));
}

Expr quantile_at(const FormulaLaw& law, Expr draw, Expr z) {
  const Expr is_law = is_lawful(law);
  if (is_law.is(0)) return z.graph->constant(NAN);
  const std::optional<Law> fixed = law.fixed();
  const bool is_curved = law.kind >= LawKind::gamma && law.kind <= LawKind::triangular;
  if (fixed && fixed->is_smooth() && is_random(*fixed) && (is_curved || law.is_truncated()))
    return tabulated(*fixed, z);
  return provided(is_law,
                  law.is_truncated() ? inverted_within_bounds(law, draw) : inverted(law, draw, z));
}

Expr noted_draw(const FormulaLaw& law, bool is_bernoulli) {
  Graph& graph = *law.lower.graph;
  return graph.drawn_laws->emplace_back(DrawnLaw{graph.new_draw(), law, is_bernoulli}).draw;
}

}  // namespace

FormulaLaw::FormulaLaw(LawKind its_kind, std::span<const Expr> given)
    : kind(its_kind),
      lower(given[0].graph->constant(-HUGE_VAL)),
      upper(given[0].graph->constant(HUGE_VAL)) {
  parameters.fill(given[0].graph->constant(0));
  std::ranges::copy(given, parameters.begin());
}

FormulaLaw::FormulaLaw(const Law& law, Graph& graph)
    : kind(law.kind),
      lower(graph.constant(law.truncation.lower)),
      upper(graph.constant(law.truncation.upper)),
      table(law.table) {
  std::ranges::transform(law.parameters, parameters.begin(),
                         [&](double value) { return graph.constant(value); });
}

std::optional<Law> FormulaLaw::fixed() const {
  const auto varies = [](Expr value) { return !value.constant(); };
  if (std::ranges::any_of(parameters, varies) || varies(lower) || varies(upper))
    return std::nullopt;
  Law law{kind, {}, {lower.node().value, upper.node().value}, table};
  std::ranges::transform(parameters, law.parameters.begin(),
                         [](Expr value) { return value.node().value; });
  return law;
}

bool is_invertible(const FormulaLaw& law) {
  return (law.kind != LawKind::gamma && law.kind != LawKind::beta) || standard_form(law);
}

bool has_closed_tails(LawKind kind) {
  return (kind >= LawKind::exponential && kind <= LawKind::gumbel) || kind == LawKind::gev;
}

Expr value_of(const FormulaLaw& law, Expr draw) {
  return quantile_at(law, draw, make(Op::normal_of, draw));
}

Expr draw_at_normal(Expr z) {
  const Expr tail = max(0.5 * make(Op::erfc, abs(z) / std::numbers::sqrt2), 1e-300);
  return select(z < 0, tail, -tail);
}

Expr value_at_normal(const FormulaLaw& law, Expr z) {
  return quantile_at(law, draw_at_normal(z), z);
}

Expr draw_from(const FormulaLaw& law) {
  const auto [a, b, c, d] = law.parameters;
  if (a.graph->drawn_laws != nullptr)
    return law.kind == LawKind::constant ? a : noted_draw(law, false);
  if (is_invertible(law)) return value_of(law, a.graph->new_draw());
  if (law.kind == LawKind::gamma) return provided(is_lawful(law), b * exp(log_of_gamma_draw(a)));
  const Expr first = log_of_gamma_draw(c);
  return provided(is_lawful(law), a + (b - a) / (1 + exp(log_of_gamma_draw(d) - first)));
}

Expr bernoulli(Expr chance) {
  if (chance.graph->drawn_laws != nullptr)
    return noted_draw({LawKind::constant, {&chance, 1}}, true);
  constexpr double rounding = 0x1p-20;
  const Expr draw = chance.graph->new_draw();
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

}  // namespace patina::detail::formula
