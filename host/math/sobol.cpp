#include "host/math/sobol.hpp"

#include <algorithm>
#include <bit>
#include <boost/random/sobol.hpp>
#include <cmath>
#include <numeric>

namespace patina::detail {
namespace {

constexpr std::size_t most_chosen_axes = 64, spare_axes = 128;
constexpr std::uint64_t most_judged_points = 1 << 16;

/// The share of a function's variance in each binary digit, over that in the one before.
constexpr double digit_decay = 0.4;

std::uint64_t reversed(std::uint64_t x) {
  x = (x >> 1 & 0x5555'5555'5555'5555) | (x & 0x5555'5555'5555'5555) << 1;
  x = (x >> 2 & 0x3333'3333'3333'3333) | (x & 0x3333'3333'3333'3333) << 2;
  x = (x >> 4 & 0x0F0F'0F0F'0F0F'0F0F) | (x & 0x0F0F'0F0F'0F0F'0F0F) << 4;
  return __builtin_bswap64(x);
}

}  // namespace

Sobol::Sobol(std::size_t dimension) : directions_(dimension) {
  if (dimension == 0) return;
  // In Gray's order, point 2^(k+1) - 1 is direction k alone. Boost begins at point 1.
  boost::random::sobol engine(dimension);
  for (std::size_t k = 0; k < digits; ++k) {
    engine.seed((std::uint64_t{2} << k) - 2);
    for (auto& axis : directions_) axis.at(k) = reversed(engine());
  }
}

// In their own order the axes have projections so poor that they can lose to a Latin hypercube. By
// Owen's gain coefficients, n times the variance is the sum over the points of the product over the
// axes of 1 + weight * kernel, where the kernel depends on the coordinate's leading zeros.
Sobol::Sobol(std::span<const double> weights, std::uint64_t fewest, std::uint64_t most)
    : Sobol(weights.size() + spare_axes) {
  const std::size_t points = std::bit_ceil(std::min(most, most_judged_points));
  std::array<float, 65> kernel{};
  for (int zeros = 0; float& value : kernel)
    value = static_cast<float>(1 - (2 - digit_decay) * std::pow(digit_decay, zeros++));
  std::vector<std::vector<float>> kernels(std::min(weights.size(), most_chosen_axes) + spare_axes);
  for (std::size_t axis = 0; axis < kernels.size(); ++axis) {
    kernels[axis].resize(points);
    for (std::uint64_t point = 0, index = 0; float& value : kernels[axis]) {
      value = kernel[static_cast<std::size_t>(std::countr_zero(point))];
      point ^= directions_[axis][static_cast<std::size_t>(std::countr_zero(++index))];
    }
  }

  // A point counts once for each power of two that holds it.
  std::vector<float> products(points);
  for (std::size_t size = std::min<std::size_t>(std::bit_floor(fewest), points); size <= points;
       size *= 2) {
    for (std::size_t i = 0; i < size; ++i) ++products[i];
  }
  const auto harm = [&](const std::vector<float>& own) {
    std::array<float, 16> sums{};
    for (std::size_t i = 0; i + sums.size() <= points; i += sums.size()) {
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < sums.size(); ++lane)
        sums[lane] += own[i + lane] * products[i + lane];
    }
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  };
  for (std::size_t axis = 0; axis + spare_axes < kernels.size(); ++axis) {
    std::vector<double> harms(kernels.size() - axis);
    std::ranges::transform(std::span(kernels).subspan(axis), harms.begin(), harm);
    const std::size_t best =
        axis + static_cast<std::size_t>(std::ranges::min_element(harms) - harms.begin());
    std::swap(kernels[axis], kernels[best]), std::swap(directions_[axis], directions_[best]);
    for (std::size_t i = 0; i < points; ++i)
      products[i] *= 1 + static_cast<float>(weights[axis]) * kernels[axis][i];
  }
  directions_.resize(weights.size());
}

void Sobol::fill(std::size_t axis, const Scramble& scramble, std::uint64_t first,
                 std::span<double> offsets) const {
  const auto& directions = directions_[axis];
  const auto [shift, first_factor, second_shift, second_factor] = scramble.keys;
  std::uint64_t point = 0;
  for (std::size_t k = 0; k < digits; ++k)
    point ^= ((first ^ first >> 1) >> k & 1) * directions.at(k);
  for (double& offset : offsets) {
    std::uint64_t x = point + shift;  // carries run only towards the later digits
    x ^= x * (first_factor << 1);
    x = (x + second_shift) * (first_factor >> 32 | 1);
    x ^= x * (second_factor << 1);
    x ^= x * 0x9E37'79B9'7F4A'7C16;
    const auto word = static_cast<std::int64_t>(reversed(x));
    offset = static_cast<double>(word) * 0x1p-64 + 0x1p-65;
    point ^= directions[static_cast<std::size_t>(std::countr_zero(++first))];
  }
}

}  // namespace patina::detail
