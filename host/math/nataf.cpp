#include "host/math/nataf.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace patina::detail {
namespace {

constexpr double negligible_pivot = 1e-9;

}  // namespace

HermiteSeries::HermiteSeries(const Law& law) {
  // The trapezoidal rule converges geometrically under a Gaussian weight.
  constexpr double spacing = 0.1;
  constexpr int reach = 200;
  const double median = value_at_normal(law, 0);
  for (int node = -reach; node <= reach; ++node) {
    const double z = spacing * node;
    const double weighted = (value_at_normal(law, z) - median) * std::exp(-z * z / 2);
    double before = 1, polynomial = z, degree = 1;
    for (double& term : terms) {
      term += weighted * polynomial;
      before = std::exchange(polynomial,
                             (z * polynomial - std::sqrt(degree) * before) / std::sqrt(degree + 1));
      ++degree;
    }
  }
  const double sd = std::sqrt(std::inner_product(terms.begin(), terms.end(), terms.begin(), 0.0));
  for (double& term : terms) term = sd > 0 ? term / sd : 0;
}

double correlation_at(const HermiteSeries& a, const HermiteSeries& b, double r) {
  double sum = 0;
  for (std::size_t k = a.terms.size(); k-- > 0;) sum = (sum + a.terms.at(k) * b.terms.at(k)) * r;
  return sum;
}

std::optional<double> normal_correlation(const HermiteSeries& a, const HermiteSeries& b,
                                         double wanted) {
  if (wanted == 0) return 0;
  const double end = wanted > 0 ? 1 : -1;
  const double room = end * (correlation_at(a, b, end) - wanted);
  if (room < 1e-12) return room > -1e-9 ? std::optional(end) : std::nullopt;
  double r = 0;
  for (int halvings = 1; halvings <= 52; ++halvings) {
    const double further = r + std::ldexp(end, -halvings);
    if (end * (correlation_at(a, b, further) - wanted) <= 0) r = further;
  }
  return r;
}

std::optional<Matrix> cholesky(const Matrix& correlations) {
  Matrix lower(correlations.size(), std::vector<double>(correlations.size()));
  for (std::size_t i = 0; i < lower.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double rest = correlations[i][j];
      for (std::size_t k = 0; k < j; ++k) rest -= lower[i][k] * lower[j][k];
      if (j == i) {
        if (rest < -negligible_pivot) return std::nullopt;
        lower[i][i] = rest > negligible_pivot ? std::sqrt(rest) : 0;
      } else if (lower[j][j] > 0) {
        lower[i][j] = rest / lower[j][j];
      } else if (rest * rest > negligible_pivot) {
        return std::nullopt;
      }
    }
  }
  return lower;
}

}  // namespace patina::detail
