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
  mark,   ///< a mask, as the bits of the condition number `detail`
  gather,
  to_real,  ///< this and the next are of 32 bits alone
  shift_right_signed,
  sqrt,
  floor,
  shift_left,  ///< shifts are by `detail` bits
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

/// Those of its reports, and of its routes but the last, which takes all that are left.
inline std::vector<Slot> conditions_of(const Phase& phase) {
  std::vector<Slot> conditions;
  for (const auto* transfers : {&phase.reports, &phase.routes}) {
    for (const Transfer& transfer : *transfers) conditions.push_back(transfer.condition);
  }
  conditions.pop_back();
  return conditions;
}

/// They mark those, store each value that the phase's transfers send, and compute nothing else.
std::vector<Primitive> primitives_of(const Phase& phase, const Program& program);

}  // namespace patina::detail::fusion
