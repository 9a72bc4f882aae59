#include "host/math/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <cassert>
#include <cmath>
#include <numbers>
#include <tuple>
#include <vector>

namespace patina::detail {
namespace {

constexpr std::uint64_t common_count = 2000;

}  // namespace

double normal_upper_quantile(double tail) {
  return std::numbers::sqrt2 * boost::math::erfc_inv(2 * tail);
}

double chi_upper_tail(double radius, double dimension) {
  return boost::math::gamma_q(
      dimension / 2, radius * radius / 2,
      boost::math::policies::make_policy(boost::math::policies::promote_double<false>()));
}

double student_upper_quantile(double tail, double degrees_of_freedom) {
  return quantile(complement(boost::math::students_t(degrees_of_freedom), tail));
}

Estimate share_of(std::uint64_t count, std::uint64_t total) {
  assert(count <= total);
  const auto n = static_cast<double>(total);
  const auto rarer = static_cast<double>(std::min(count, total - count));
  return {static_cast<double>(count) / n,
          rarer == 0 ? 1 / n : std::sqrt(rarer * (1 - rarer / n)) / n};
}

Interval binomial_interval(std::uint64_t count, std::uint64_t total, double tail) {
  if (count > total - count) {
    const Interval opposite = binomial_interval(total - count, total, tail);
    return {1 - opposite.upper, 1 - opposite.lower};
  }
  const auto k = static_cast<double>(count);
  const auto n = static_cast<double>(total);
  // An empty count can be missed on one side only, which takes both tails: about 3 / n at 95%.
  if (count == 0) return {0, -std::expm1(std::log(2 * tail) / n)};
  if (count < common_count) {
    // The assets of a fleet ask for the same ones again and again.
    thread_local std::vector<std::tuple<std::uint64_t, double, Interval>> known(common_count);
    auto& [its_total, its_tail, interval] = known[count];
    if (its_total != total || its_tail != tail) {
      const boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;
      interval = {boost::math::ibeta_inv(k, n - k + 1, tail, in_double),
                  boost::math::ibetac_inv(k + 1, n - k, tail, in_double)};
      its_total = total, its_tail = tail;
    }
    return interval;
  }
  const double z = normal_upper_quantile(tail);
  const double centre = k + z * z / 2;
  const double reach = z * std::sqrt(k * (1 - k / n) + z * z / 4);
  return {(centre - reach) / (n + z * z), (centre + reach) / (n + z * z)};
}

}  // namespace patina::detail
