// The nodes of quadrature for jump times and continuous draws: a Kronecker lattice, the fractional
// parts of multiples of irrational numbers. Several fixed shifts of it give the error.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace patina::detail::pde {

inline constexpr std::uint64_t lattice_shifts = 8;

/// The finaliser of SplitMix64.
inline std::uint64_t scrambled(std::uint64_t word) {
  word += 0x9E37'79B9'7F4A'7C15;
  word = (word ^ word >> 30U) * 0xBF58'476D'1CE4'E5B9;
  word = (word ^ word >> 27U) * 0x94D0'49BB'1331'11EB;
  return word ^ word >> 31U;
}

/// A fixed sequence in [0, 1) without a pattern, to round by without a bias.
struct Dither {
  double next() { return static_cast<double>(scrambled(state++) >> 11U) * 0x1p-53; }

  std::uint64_t state;
};

class ShiftedLattice {
 public:
  ShiftedLattice() = default;
  ShiftedLattice(std::uint64_t shift, std::uint64_t generation)
      : shift_(shift), generation_(generation), key_(scrambled(scrambled(shift) + generation)) {}

  /// In (0, 1). Each `series` of nodes has a shift of its own.
  double coordinate(std::uint64_t node, std::uint32_t axis, std::uint64_t series = 0) const {
    const std::uint64_t step = axis < steps.size() ? steps.at(axis) : scrambled(axis) | 1U;
    // Each shift falls in a part of its own, as in a Latin hypercube.
    const std::uint64_t order = scrambled(generation_ * 1'021 + axis),
                        part = (order + shift_ * (order >> 8U | 1U)) % lattice_shifts;
    const std::uint64_t place = part * (UINT64_MAX / lattice_shifts) +
                                scrambled(key_ + axis) / lattice_shifts + node * step +
                                series * series_step;
    return (static_cast<double>(place >> 12U) + 0.5) * 0x1p-52;
  }

  Dither dither(std::uint64_t series) const { return {scrambled(~key_ + series)}; }

 private:
  /// 2^64 times the fractional parts of the root of 2, the golden ratio, and the roots of 3, 7, 11
  /// and 13.
  static constexpr std::array<std::uint64_t, 6> steps{0x6A09'E667'F3BC'C909, 0x9E37'79B9'7F4A'7C15,
                                                      0xBB67'AE85'84CA'A73B, 0xA54F'F53A'5F1D'36F1,
                                                      0x510E'527F'ADE6'82D1, 0x9B05'688C'2B3E'6C1F};
  static constexpr std::uint64_t series_step = 0x5BE0'CD19'137E'2179;  // the root of 19

  std::uint64_t shift_ = 0, generation_ = 0, key_ = 0;
};

/// The place of node j within its part. Neighbours mirror each other, which makes a rule exact for
/// a line.
inline double mirrored(std::uint64_t j, double offset) { return j % 2 == 0 ? offset : 1 - offset; }

/// One, or else an even number.
inline std::uint64_t node_count(double wanted) {
  return wanted < 1.5 ? 1 : 2 * static_cast<std::uint64_t>(std::llround(wanted / 2));
}

}  // namespace patina::detail::pde
