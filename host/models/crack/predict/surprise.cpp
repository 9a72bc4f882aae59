#include "host/models/crack/predict/surprise.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

/// A wrong speed over all the readings is the likeliest fault, and the most harmful.
constexpr double speed_false_alarms = 0.02;
constexpr double other_false_alarms = 1e-3;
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
  const auto run = [&](std::size_t first, std::size_t size) {
    return innovations.subspan(first, size);
  };
  const auto z_of = [&](std::size_t first, std::size_t size) {
    return sum_of(run(first, size)).z / std::sqrt(size);
  };
  const auto wrong_speed = [&](std::size_t first, std::size_t size) {
    return Surprise{
        z_of(first, size) > 0 ? Surprise::SurpriseKind::faster : Surprise::SurpriseKind::slower,
        first, size, widening_for(run(first, size))};
  };

  // Runs of 1, 2, 4 and so on readings that overlap by half, back from the last: about 3 n tests.
  Surprise worst = wrong_speed(0, count);
  double worst_z = 0, tests = 1;
  for (std::size_t size = 1; size < count; size *= 2) {
    for (std::size_t back = size; back <= count; back += (size + 1) / 2, ++tests) {
      const double z = std::abs(z_of(count - back, size));
      if (z > worst_z) std::tie(worst, worst_z) = std::pair(wrong_speed(count - back, size), z);
    }
  }
  const double bound = normal_upper_quantile(other_false_alarms / (2 * tests));
  const double whole_z = std::abs(z_of(0, count));
  if (worst_z > std::max(bound, whole_z)) return worst;
  if (whole_z > normal_upper_quantile(speed_false_alarms / 2)) return wrong_speed(0, count);

  // The mean of z^2, against Wilson and Hilferty's quantile of chi-squared.
  double squares = 0;
  for (const Innovation& innovation : innovations) squares += innovation.z * innovation.z;
  const double variance = 2 / (9 * static_cast<double>(count));
  if (std::cbrt(squares / static_cast<double>(count)) <= 1 - variance + bound * std::sqrt(variance))
    return std::nullopt;
  return Surprise{Surprise::SurpriseKind::noisier, 0, count, widenings.lower};
}

}  // namespace patina::detail
