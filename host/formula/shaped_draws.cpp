// Gamma and Poisson variables whose parameters vary, in code without a loop.
#include <array>
#include <cmath>
#include <vector>

#include "host/formula/algebra.hpp"
#include "host/formula/laws.hpp"

namespace patina::detail::formula {
namespace {

/// Counts of a smaller mean are found by adding up so many terms.
constexpr double summed_mean = 40;
constexpr std::size_t summed_terms = 104;

/// Each tail is summed from its own end, and so keeps its digits.
Expr count_by_sums(Expr mean, Expr draw) {
  std::vector<Expr> terms{exp(-mean)};
  while (terms.size() < summed_terms && !(terms.back().constant().value_or(1) < 1e-22))
    terms.push_back(terms.back() * (mean * (1 / static_cast<double>(terms.size()))));
  const Expr zero = draw.graph->constant(0);
  Expr below = zero, rising = zero, above = zero, falling = zero;
  for (std::size_t k = 0; k < terms.size() && static_cast<double>(k) <= summed_mean; ++k) {
    below = below + terms[k];
    rising = select(below < draw, static_cast<double>(k + 1), rising);
  }
  for (std::size_t k = terms.size() - 1; k > 0; --k) {
    above = above + terms[k];
    falling = falling + (-draw < above);
  }
  return select(0 < draw, rising, falling);
}

/// The count is the whole part of the shape at which a gamma law has the quantile `mean` at -z.
/// These are the polynomials in z^2 of its series in 1 / sqrt(mean), from that of the gamma
/// quantile; those of odd order have a further factor z.
constexpr std::array<std::array<double, 5>, 8> count_series{{
    {1.0 / 3, 1.0 / 6},
    {-1.0 / 36, -1.0 / 72},
    {-8.0 / 405, 7.0 / 810, 1.0 / 270},
    {671.0 / 38880, -137.0 / 38880, -23.0 / 17280},
    {-16.0 / 25515, -5189.0 / 408240, 5.0 / 3024, 19.0 / 34020},
    {274867.0 / 146966400, 2647909.0 / 293932800, -165779.0 / 195955200, -11237.0 / 43545600},
    {5408.0 / 3444525, -39281.0 / 13778100, -9683.0 / 1530900, 301.0 / 656100, 13.0 / 102060},
    {-18075959.0 / 4232632320, 5006651.0 / 1511654400, 834145.0 / 188116992,
     -1219369.0 / 4702924800, -2482411.0 / 37623398400},
}};

Expr count_by_series(Expr mean, Expr z) {
  const Expr root = sqrt(mean);
  Expr series = z.graph->constant(0);
  for (std::size_t order = count_series.size(); order-- > 0;) {
    Expr term = z.graph->constant(0);
    for (std::size_t i = count_series[0].size(); i-- > 0;)
      term = term * (z * z) + count_series.at(order).at(i);
    series = series * (1 / root) + (order % 2 == 1 ? term * z : term);
  }
  return max(floor(mean + (root * z + series)), 0);
}

}  // namespace

Expr poisson_count(Expr mean, Expr draw, Expr z) {
  if (mean.constant() >= summed_mean) return count_by_series(mean, z);
  return select(mean < summed_mean, count_by_sums(mean, draw), count_by_series(mean, z));
}

/// Marsaglia and Tsang's rejection method (2000) for the shape plus 2, which two uniform draws then
/// take down. A try fails less than twice in a hundred times, and the fifth is taken untested, so
/// the law is off by less than 3e-9 in all.
Expr log_of_gamma_draw(Expr shape) {
  constexpr int tested_tries = 4;
  Graph& graph = *shape.graph;
  const auto log_uniform = [&] { return make(Op::log_uniform_of, graph.new_draw()); };
  const Expr d = shape + 5.0 / 3, c = 1 / sqrt(9 * d);
  Expr taken = max(c * make(Op::normal_of, graph.new_draw()), -0.9);
  for (int i = 0; i < tested_tries; ++i) {
    const Expr z = make(Op::normal_of, graph.new_draw()), y = c * z;
    // The test's ln(v) + 1 - v + z^2 / 2d, for v = (1 + y)^3, is 3 times this rest of ln(1 + y).
    const Expr squared = y * y, series = -squared * squared * (0.25 - y * (0.2 - y * (1.0 / 6)));
    const Expr rest =
        select(squared < 1e-3, series, make(Op::log1p, y) - y * (1 - y * (0.5 - y * (1.0 / 3))));
    taken = select(log_uniform() < 3 * d * rest, y, taken);
  }
  const Expr first = log_uniform() / (shape + 1);
  return log(d) + 3 * make(Op::log1p, taken) + first + log_uniform() / shape;
}

}  // namespace patina::detail::formula
