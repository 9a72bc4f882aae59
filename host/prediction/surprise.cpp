#include "host/prediction/surprise.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/common/statistics.hpp"

namespace patina::detail {
namespace {

constexpr double false_alarms = 1e-3;
constexpr Interval widenings{0.3, 1.5};

Innovation sum_of(std::span<const Innovation> innovations) {
  Innovation sum;
  for (const auto& [z, gap, growth] : innovations)
    sum = {sum.z + z, sum.gap + gap, sum.foreseen_growth + growth};
  return sum;
}

/// As much as the speed was wrong by.
double widening_for(std::span<const Innovation> innovations) {
  const Innovation sum = sum_of(innovations);
  const double ratio = 1 + sum.gap / sum.foreseen_growth;
  return ratio > 0 ? std::clamp(std::abs(std::log(ratio)), widenings.lower, widenings.upper)
                   : widenings.upper;
}

}  // namespace

std::optional<Surprise> find_surprise(std::span<const Innovation> innovations) {
  const std::size_t count = innovations.size();
  if (count == 0) return std::nullopt;

  // Runs of 1, 2, 4 and so on readings that overlap by half, back from the last: about 3 n tests.
  Surprise worst;
  double worst_z = 0, tests = 1;
  for (std::size_t size = 1; size <= std::bit_ceil(count); size *= 2) {
    const std::size_t run = std::min(size, count);
    for (std::size_t back = 0; back + run <= count; back += (run + 1) / 2, ++tests) {
      const std::size_t first = count - back - run;
      const double z = sum_of(innovations.subspan(first, run)).z / std::sqrt(run);
      if (std::abs(z) <= worst_z) continue;
      worst_z = std::abs(z);
      worst = {z > 0 ? Surprise::Kind::faster : Surprise::Kind::slower, first, run};
    }
  }
  const double bound = normal_upper_quantile(false_alarms / (2 * tests));
  if (worst_z <= bound) {
    // The mean of z^2, against Wilson and Hilferty's quantile of chi-squared.
    double squares = 0;
    for (const Innovation& innovation : innovations) squares += innovation.z * innovation.z;
    const double variance = 2 / (9 * static_cast<double>(count));
    if (std::cbrt(squares / static_cast<double>(count)) <=
        1 - variance + bound * std::sqrt(variance))
      return std::nullopt;
    worst = {Surprise::Kind::noisier, 0, count};
  }
  worst.widening = widening_for(innovations.subspan(worst.first, worst.count));
  return worst;
}

}  // namespace patina::detail
