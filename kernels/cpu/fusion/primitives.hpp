// A phase's code as single vector instructions, with every function written out.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/core/program.hpp"

namespace patina::detail::fusion {

/// In order of their number of operands. A mask has all its bits set, or none.
enum class PrimitiveKind : std::uint8_t {
  constant,  ///< `detail` holds its bits
  column,    ///< `detail` is its slot

  store,  ///< to the slot `detail`
  gather,
  sqrt,
  floor,
  shift_left,  ///< these two by `detail` bits
  shift_right,

  add,  ///< up to `subtract`, these commute
  multiply,
  add_bits,
  bit_and,
  bit_or,
  bit_xor,
  equal,
  subtract,
  divide,
  subtract_bits,
  and_not,  ///< not a, and b
  min,
  max,
  less,
  less_equal,

  blend,  ///< a mask, and the values where it is set and where not
  multiply_add,
  multiply_subtract,
};

struct Primitive {
  PrimitiveKind kind;
  std::array<std::uint32_t, 3> operands{};  ///< earlier ones, by their places
  std::uint64_t detail = 0;

  std::size_t operand_count() const {
    if (kind >= PrimitiveKind::add) return kind >= PrimitiveKind::blend ? 3 : 2;
    return kind >= PrimitiveKind::store ? 1 : 0;
  }

  auto operator<=>(const Primitive&) const = default;
};

/// They store each slot that the phase's transfers read, and compute nothing else.
std::vector<Primitive> primitives_of(const Phase& phase, const Program& program);

}  // namespace patina::detail::fusion
