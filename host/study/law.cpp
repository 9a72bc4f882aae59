#include "host/study/law.hpp"

#include <cmath>
#include <numbers>

#include "host/common/statistics.hpp"

namespace patina::detail {

double quantile(const Law& law, double p, double one_minus_p) {
  const auto [a, b] = law.parameters;
  const auto minus_log = [](double x, double one_minus_x) {
    return x < 0.5 ? -std::log(x) : -std::log1p(-one_minus_x);
  };
  const auto z = [&] {
    return p < 0.5 ? -normal_upper_quantile(p) : normal_upper_quantile(one_minus_p);
  };
  switch (law.kind) {
    case LawKind::constant: return a;
    case LawKind::uniform: return a + (b - a) * p;
    case LawKind::exponential: return minus_log(one_minus_p, p) / a;
    case LawKind::weibull: return b * std::pow(minus_log(one_minus_p, p), 1 / a);
    case LawKind::normal: return a + b * z();
    case LawKind::lognormal: {
      const double log_variance = std::log1p(b * b / (a * a));
      return a * std::exp(std::sqrt(log_variance) * z() - log_variance / 2);
    }
    case LawKind::gumbel:
      return a - b * std::sqrt(6.0) / std::numbers::pi *
                     (std::numbers::egamma + std::log(minus_log(p, one_minus_p)));
  }
  return a;
}

}  // namespace patina::detail
