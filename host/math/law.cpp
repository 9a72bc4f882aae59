#include "host/math/law.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <numbers>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

namespace math = boost::math;
namespace policies = boost::math::policies;

constexpr policies::policy<policies::promote_double<false>,
                           policies::overflow_error<policies::ignore_error>,
                           policies::evaluation_error<policies::ignore_error>>
    in_double;

/// Beyond it a normal tail underflows.
constexpr double farthest_normal = 37.5;

double log_sd(const Law& law) {
  return std::sqrt(std::log1p(std::pow(law.parameters[1] / law.parameters[0], 2)));
}

double gumbel_scale(const Law& law) {
  return law.parameters[1] * std::sqrt(6.0) / std::numbers::pi;
}

/// Of a normal, lognormal or Gumbel variable.
double standardised(const Law& law, double x) {
  const double mean = law.parameters[0];
  if (law.kind == LawKind::lognormal) return std::log(x / mean) / log_sd(law) + log_sd(law) / 2;
  if (law.kind == LawKind::gumbel) return (x - mean) / gumbel_scale(law) + std::numbers::egamma;
  return (x - mean) / law.parameters[1];
}

double from_standard_normal(const Law& law, double z) {
  const double mean = law.parameters[0];
  if (law.kind == LawKind::normal) return mean + law.parameters[1] * z;
  return mean * std::exp(log_sd(law) * (z - log_sd(law) / 2));
}

bool is_normal_or_lognormal(const Law& law) {
  return (law.kind == LawKind::normal || law.kind == LawKind::lognormal) && law.is_elementary();
}

/// The standard Gumbel variable behind a GEV variable.
double gev_reduced(const Law& law, double x) {
  const auto [location, scale, shape, unused] = law.parameters;
  const double z = (x - location) / scale;
  return shape == 0 ? z : std::log1p(shape * z) / shape;
}

/// Of a table's points, the first beyond a value that lies within it.
std::size_t point_beyond(const std::vector<double>& points, double value) {
  return static_cast<std::size_t>(std::upper_bound(points.begin() + 1, points.end() - 1, value) -
                                  points.begin());
}

double interpolated(const std::vector<double>& from, const std::vector<double>& to, double value) {
  const std::size_t i = point_beyond(from, value);
  const double width = from[i] - from[i - 1];
  const double share = width > 0 ? (value - from[i - 1]) / width : 0;
  return std::lerp(to[i - 1], to[i], std::clamp(share, 0.0, 1.0));
}

/// Of a count of up to `count`, and of a greater one.
Tails poisson_tails(double mean, double count) {
  if (count < 0) return {0, 1};
  return {math::gamma_q(count + 1, mean, in_double), math::gamma_p(count + 1, mean, in_double)};
}

double poisson_quantile(double mean, double p, double q) {
  double low = -1, high = std::ceil(mean + 40 * std::sqrt(mean) + 200);
  while (high - low > 1) {
    const double middle = std::floor((low + high) / 2);
    const Tails tails = poisson_tails(mean, middle);
    ((p < q ? tails.below >= p : tails.above <= q) ? high : low) = middle;
  }
  return high;
}

// The functions on the whole law take no account of its truncation.

Range whole_support(const Law& law) {
  const auto [a, b, c, d] = law.parameters;
  switch (law.kind) {
    case LawKind::constant: return {a, a};
    case LawKind::uniform:
    case LawKind::beta:
    case LawKind::triangular: return {a, b};
    case LawKind::normal:
    case LawKind::gumbel: return b > 0 ? Range() : Range{a, a};
    case LawKind::lognormal: return b > 0 ? Range{0, HUGE_VAL} : Range{a, a};
    case LawKind::weibull: return {c, HUGE_VAL};
    case LawKind::gev: return {c > 0 ? a - b / c : -HUGE_VAL, c < 0 ? a - b / c : HUGE_VAL};
    case LawKind::poisson: return {0, a > 0 ? HUGE_VAL : 0};
    case LawKind::table: return {law.table->xs.front(), law.table->xs.back()};
    default: return {0, HUGE_VAL};
  }
}

Tails whole_tails(const Law& law, double x) {
  if (x < whole_support(law).upper && x <= whole_support(law).lower) return {0, 1};
  if (x >= whole_support(law).upper) return {1, 0};
  const auto [a, b, c, d] = law.parameters;
  const auto of_hazard = [](double hazard) {
    return Tails{-std::expm1(-hazard), std::exp(-hazard)};
  };
  switch (law.kind) {
    case LawKind::exponential: return of_hazard(a * x);
    case LawKind::weibull: return of_hazard(std::pow((x - c) / b, a));
    case LawKind::normal:
    case LawKind::lognormal:
      return {normal_upper_tail(-standardised(law, x)), normal_upper_tail(standardised(law, x))};
    case LawKind::gumbel:
    case LawKind::gev: {
      const double reduced = law.kind == LawKind::gev ? gev_reduced(law, x) : standardised(law, x);
      const Tails mirrored = of_hazard(std::exp(-reduced));
      return {mirrored.above, mirrored.below};
    }
    case LawKind::poisson: return poisson_tails(a, std::ceil(x) - 1);
    case LawKind::table: {
      const double below = interpolated(law.table->xs, law.table->cdf, x);
      return {below, 1 - below};
    }
    case LawKind::gamma:
      return {math::gamma_p(a, x / b, in_double), math::gamma_q(a, x / b, in_double)};
    case LawKind::beta:
      return {math::ibeta(c, d, (x - a) / (b - a), in_double),
              math::ibeta(d, c, (b - x) / (b - a), in_double)};
    case LawKind::triangular: {
      const double part =
          (x < c ? (x - a) * (x - a) / (c - a) : (b - x) * (b - x) / (b - c)) / (b - a);
      return x < c ? Tails{part, 1 - part} : Tails{1 - part, part};
    }
    default: return {(x - a) / (b - a), (b - x) / (b - a)};
  }
}

/// The density, and the slope of its logarithm.
std::array<double, 2> whole_density(const Law& law, double x) {
  const auto [a, b, c, d] = law.parameters;
  switch (law.kind) {
    case LawKind::exponential: return {a * std::exp(-a * x), -a};
    case LawKind::weibull: {
      const double hazard = std::pow((x - c) / b, a);
      return {a * hazard / (x - c) * std::exp(-hazard), (a - 1 - a * hazard) / (x - c)};
    }
    case LawKind::gev: {
      const double hazard = std::exp(-gev_reduced(law, x)), scale = b + c * (x - a);
      return {hazard * std::exp(-hazard) / scale, (hazard - 1 - c) / scale};
    }
    case LawKind::poisson: return {0, 0};
    case LawKind::table: {
      const auto& [xs, cdf, quantiles] = *law.table;
      const std::size_t i = point_beyond(xs, x);
      return {(cdf[i] - cdf[i - 1]) / (xs[i] - xs[i - 1]), 0};
    }
    case LawKind::normal: return {normal_density((x - a) / b) / b, (a - x) / (b * b)};
    case LawKind::lognormal: {
      const double z = standardised(law, x);
      return {normal_density(z) / (x * log_sd(law)), -(1 + z / log_sd(law)) / x};
    }
    case LawKind::gumbel: {
      const double hazard = std::exp(-standardised(law, x));
      return {hazard * std::exp(-hazard) / gumbel_scale(law), (hazard - 1) / gumbel_scale(law)};
    }
    case LawKind::gamma:
      return {math::gamma_p_derivative(a, x / b, in_double) / b, (a - 1) / x - 1 / b};
    case LawKind::beta:
      return {math::ibeta_derivative(c, d, (x - a) / (b - a), in_double) / (b - a),
              (c - 1) / (x - a) - (d - 1) / (b - x)};
    case LawKind::triangular: {
      const double foot = x < c || c == b ? a : b;
      return {2 * (x - foot) / (c - foot) / (b - a), 1 / (x - foot)};
    }
    default: return {1 / (b - a), 0};
  }
}

/// Newton's method on the logarithms of the share and of the tail, within a bracket. Boost's own
/// inverse gives up far out.
double beta_share(double alpha, double beta, double tail) {
  if (!(tail > 0)) return 0;
  double low = -700, high = 0, guess = std::log(alpha / (alpha + beta));
  for (int tries = 0; tries < 200; ++tries) {
    const double share = std::exp(guess), below = math::ibeta(alpha, beta, share, in_double);
    (below < tail ? low : high) = guess;
    const double step = std::log(tail / below) * below /
                        (share * math::ibeta_derivative(alpha, beta, share, in_double));
    if (std::abs(step) < 1e-10 * (1 - share)) return std::exp(guess + step);
    if (high - low < 1e-16 * (1 - low)) break;
    guess = low < guess + step && guess + step < high ? guess + step : (low + high) / 2;
  }
  return std::exp(guess);
}

double whole_quantile(const Law& law, double p, double q) {
  const auto [a, b, c, d] = law.parameters;
  const auto minus_log = [](double x, double one_minus_x) {
    return x < 0.5 ? -std::log(x) : -std::log1p(-one_minus_x);
  };
  switch (law.kind) {
    case LawKind::constant: return a;
    case LawKind::uniform: return p < q ? a + (b - a) * p : b - (b - a) * q;
    case LawKind::exponential: return minus_log(q, p) / a;
    case LawKind::weibull: return c + b * std::pow(minus_log(q, p), 1 / a);
    case LawKind::gev: {
      const double reduced = -std::log(minus_log(p, q));
      return a + b * (c == 0 ? reduced : std::expm1(c * reduced) / c);
    }
    case LawKind::poisson: return a > 0 ? poisson_quantile(a, p, q) : 0;
    case LawKind::table: return interpolated(law.table->cdf, law.table->xs, p);
    case LawKind::normal:
    case LawKind::lognormal:
      return from_standard_normal(law,
                                  p < q ? -normal_upper_quantile(p) : normal_upper_quantile(q));
    case LawKind::gumbel:
      return a - gumbel_scale(law) * (std::numbers::egamma + std::log(minus_log(p, q)));
    case LawKind::gamma:
      return b * (p < q ? math::gamma_p_inv(a, p, in_double) : math::gamma_q_inv(a, q, in_double));
    case LawKind::beta:
      return p < q ? a + (b - a) * beta_share(c, d, p) : b - (b - a) * beta_share(d, c, q);
    case LawKind::triangular: {
      // Beyond the mode from the nearer end, 1 - sqrt(1 - r) is written without its cancellation.
      const auto from_end = [width = b - a](double tail, double to_mode) {
        if (tail * width <= to_mode) return std::sqrt(tail * width * to_mode);
        const double lost = tail + to_mode / width * (1 - tail);
        return width * lost / (1 + std::sqrt(1 - lost));
      };
      return p < q ? a + from_end(p, c - a) : b - from_end(q, b - c);
    }
  }
  return a;
}

/// At the upper end of its truncation, which a count may take.
Tails tails_at_top(const Law& law) {
  const double top = law.truncation.upper;
  return whole_tails(law, law.kind == LawKind::poisson ? std::floor(top) + 1 : top);
}

}  // namespace

bool makes_a_law(const Law& law) {
  const auto [a, b, c, d] = law.parameters;
  if (!std::isfinite(a + b + c + d) || !(law.truncation.lower <= law.truncation.upper))
    return false;
  switch (law.kind) {
    case LawKind::uniform: return a <= b;
    case LawKind::exponential: return a > 0;
    case LawKind::weibull: return a > 0 && b > 0;
    case LawKind::lognormal: return a > 0 && b >= 0;
    case LawKind::beta: return a < b && c > 0 && d > 0;
    case LawKind::triangular: return a < b && a <= c && c <= b;
    case LawKind::gev: return b > 0;
    case LawKind::gamma: return a >= 0 && b >= 0;
    case LawKind::poisson: return a >= 0;
    default: return b >= 0;
  }
}

Tails tails_at(const Law& law, double x) {
  if (law.truncation == Range()) return whole_tails(law, x);
  const double within = std::clamp(x, law.truncation.lower, law.truncation.upper);
  Law below = law, above = law;
  below.truncation.upper = above.truncation.lower = within;
  const double whole = kept_share(law);
  return {kept_share(below) / whole, kept_share(above) / whole};
}

Tails cut_tails(const Law& law) {
  return {whole_tails(law, law.truncation.lower).below, tails_at_top(law).above};
}

Range support(const Law& law) {
  const Range whole = whole_support(law);
  if (law.kind == LawKind::poisson) {
    return {std::max(std::ceil(law.truncation.lower), 0.0),
            std::min(whole.upper, std::floor(law.truncation.upper))};
  }
  return {std::max(whole.lower, law.truncation.lower), std::min(whole.upper, law.truncation.upper)};
}

double kept_share(const Law& law) {
  if (law.truncation == Range()) return 1;
  const Tails low = whole_tails(law, law.truncation.lower);
  const Tails high = tails_at_top(law);
  return low.below < 0.5 ? high.below - low.below : low.above - high.above;
}

double quantile(const Law& law, double p, double one_minus_p) {
  if (law.truncation == Range()) return whole_quantile(law, p, one_minus_p);
  const auto [lower, upper] = support(law);
  const Tails low = whole_tails(law, lower), high = tails_at_top(law);
  const double below = p * kept_share(law), above = one_minus_p * kept_share(law);

  // So near a cut, the sums below would round to the cut's own tails.
  if (law.is_smooth() && below < 1e-8 * std::min(low.below, low.above) && p < 0.5)
    return lower + below / whole_density(law, lower)[0];
  if (law.is_smooth() && above < 1e-8 * std::min(high.below, high.above))
    return upper - above / whole_density(law, upper)[0];
  return std::clamp(whole_quantile(law, std::max(low.below + below, 1e-310),
                                   std::max(high.above + above, 1e-310)),
                    lower, upper);
}

double value_at_normal(const Law& law, double z) {
  if (is_normal_or_lognormal(law)) return from_standard_normal(law, z);
  const double tail = normal_upper_tail(std::min(farthest_normal, std::abs(z)));
  return z < 0 ? quantile(law, tail, 1 - tail) : quantile(law, 1 - tail, tail);
}

std::array<double, 2> slopes_at_normal(const Law& law, double z, double x) {
  if (is_normal_or_lognormal(law)) {
    if (law.kind == LawKind::normal) return {law.parameters[1], 0};
    return {log_sd(law) * x, log_sd(law) * log_sd(law) * x};
  }
  if (!(std::abs(z) < farthest_normal && support(law).lower < x && x < support(law).upper))
    return {0, 0};
  const auto [density, log_slope] = whole_density(law, x);
  const double slope = density > 0 ? normal_density(z) * (kept_share(law) / density) : 0;
  return {slope, -slope * (z + slope * log_slope)};
}

}  // namespace patina::detail
