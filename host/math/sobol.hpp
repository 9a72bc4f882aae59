// Sobol's sequence, with Joe and Kuo's direction numbers from Boost, scrambled in Owen's way.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "host/math/random_stream.hpp"

namespace patina::detail {

class Sobol {
 public:
  static constexpr std::size_t digits = 48;  ///< so it has 2^48 points

  /// Flips each binary digit by a hash of those before it, as Laine and Karras do. The first step
  /// is a random shift, so that each point is exactly uniform.
  struct Scramble {
    explicit Scramble(RandomStream& stream) : keys{stream(), stream(), stream(), stream()} {}

    std::array<std::uint64_t, 4> keys;
  };

  /// The sequence's first axes, up to 3,667.
  explicit Sobol(std::size_t dimension);

  /// An axis for each weight, which says how much that coordinate interacts with the others. They
  /// are chosen one by one, for the least variance with from `fewest` to `most` points.
  Sobol(std::span<const double> weights, std::uint64_t fewest, std::uint64_t most);

  /// One coordinate of the points from `first` on, as the offsets of `Draw`s.
  void fill(std::size_t axis, const Scramble& scramble, std::uint64_t first,
            std::span<double> offsets) const;

  /// The first 32 digits of a direction number, reversed.
  std::uint32_t direction(std::size_t axis, std::size_t digit) const {
    return static_cast<std::uint32_t>(directions_[axis].at(digit));
  }

 private:
  std::vector<std::array<std::uint64_t, digits>> directions_;  ///< with their bits reversed
};

}  // namespace patina::detail
