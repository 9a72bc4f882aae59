#include "host/common/sobol.hpp"

#include <bit>
#include <boost/random/sobol.hpp>

namespace patina::detail {
namespace {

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
