// Tables that each lane reads at an index of its own.
#pragma once

#include <cstdint>

#include "kernels/core/lane.hpp"

namespace patina::detail {

/// Four numbers that are read together, in one load on a GPU and one a lane on the CPU.
template <class Real>
struct alignas(alignof(Real) < 16 ? 16 : alignof(Real)) Quad {
  Real first, second, third, fourth;
};

/// Indices are whole numbers held as reals, so single precision reaches this many rows.
inline constexpr std::uint32_t max_table_rows = 1 << 24;

template <std::floating_point Real>
PATINA_HOST_DEVICE Quad<Real> lookup(const Quad<Real>* table, Real index) {
  return table[static_cast<std::int32_t>(index)];
}

/// The number of indices below `count` at which `holds` is true. These must come first.
template <Lane Real, class Predicate>
PATINA_HOST_DEVICE Real partition_point(std::uint32_t count, Predicate holds) {
  Real found(0);
  for (; count > 0; count /= 2) {
    const std::uint32_t half = (count + 1) / 2;
    const Real further = found + Real(half);
    found = select(holds(further - Real(1)), further, found);
  }
  return found;
}

}  // namespace patina::detail
