// A lane type that records what is done to it. It drops or moves signs where the bits stay the
// same.
#pragma once

#include <bit>
#include <limits>
#include <map>
#include <optional>
#include <type_traits>

#include "kernels/cpu/fusion/primitives.hpp"

namespace patina::detail::fusion {

struct Recording {
  std::vector<Primitive> primitives;
  std::map<Primitive, std::uint32_t> places;
};

/// A lane is made from a plain number, so it cannot be told where to record.
inline thread_local Recording recording;

inline std::uint32_t record(const Primitive& primitive) {
  const auto [entry, is_new] = recording.places.try_emplace(
      primitive, static_cast<std::uint32_t>(recording.primitives.size()));
  if (is_new) recording.primitives.push_back(primitive);
  return entry->second;
}

template <class Result, class... Operands>
Result recorded(PrimitiveKind kind, Operands... operands) {
  return Result::at(record({kind, {operands.place...}}));
}

struct RecordedMask {
  std::uint32_t place;

  static RecordedMask at(std::uint32_t place) { return {place}; }
  friend RecordedMask operator&&(RecordedMask a, RecordedMask b) {
    return recorded<RecordedMask>(PrimitiveKind::bit_and, a, b);
  }
  friend RecordedMask operator||(RecordedMask a, RecordedMask b) {
    return recorded<RecordedMask>(PrimitiveKind::bit_or, a, b);
  }
};

template <class T>
struct Recorded {
  using Scalar = T;
  using Bits = Recorded<std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>>;
  using Mask = RecordedMask;
  using Real = Recorded;
  static constexpr bool is_real = std::is_floating_point_v<T>;

  std::uint32_t place = 0;

  Recorded() = default;

  template <class Number>
  requires std::is_arithmetic_v<Number>
  explicit Recorded(Number number)
      : place(record(
            {PrimitiveKind::constant,
             {},
             std::bit_cast<std::make_unsigned_t<typename Bits::Scalar>>(static_cast<T>(number))})) {
  }

  static Recorded at(std::uint32_t place) {
    Recorded lane;
    lane.place = place;
    return lane;
  }

  Primitive made() const { return recording.primitives[place]; }

  std::optional<T> constant() const {
    if (made().kind != PrimitiveKind::constant) return std::nullopt;
    return std::bit_cast<T>(
        static_cast<std::make_unsigned_t<typename Bits::Scalar>>(made().detail));
  }

  /// Whether it is minus another lane.
  bool is_negated() const {
    return is_real && made().kind == PrimitiveKind::bit_xor &&
           made().operands[1] == Real(-0.0).place;
  }

  /// Whether it is one of some constants, none of which is 0.
  bool is_plainly_not_zero() const {
    const Primitive own = made();
    if (own.kind != PrimitiveKind::blend) return constant().value_or(0) != 0;
    return at(own.operands[1]).is_plainly_not_zero() && at(own.operands[2]).is_plainly_not_zero();
  }

  /// Of a product or a quotient, whose sign moves outwards or into a constant.
  static Real signed_by_both(PrimitiveKind kind, Real a, Real b) {
    if (!a.is_negated() && !b.is_negated()) return recorded<Real>(kind, a, b);
    if ((a.is_negated() || a.constant()) && (b.is_negated() || b.constant()))
      return recorded<Real>(kind, -a, -b);
    return -(a.is_negated() ? recorded<Real>(kind, -a, b) : recorded<Real>(kind, a, -b));
  }

  static Real extreme(PrimitiveKind kind, PrimitiveKind opposite, Real a, Real b) {
    const bool flips = (a.is_negated() && b.constant()) || (b.is_negated() && a.constant());
    return flips ? -recorded<Real>(opposite, -a, -b) : recorded<Real>(kind, a, b);
  }

  static Mask compared(PrimitiveKind kind, Real a, Real b) {
    const bool flips = (a.is_negated() && b.constant()) || (b.is_negated() && a.constant());
    return flips ? recorded<Mask>(kind, -b, -a) : recorded<Mask>(kind, a, b);
  }

  static Real fused(bool adds, Real a, Real b, Real c) {
    if (a.is_negated()) return fused(!adds, -a, b, c);
    if (b.is_negated()) return fused(!adds, a, -b, c);
    return recorded<Real>(adds ? PrimitiveKind::multiply_add : PrimitiveKind::multiply_subtract, a,
                          b, c);
  }

  friend Real operator+(Real a, Real b) {
    if (b.constant() == 0 && a.is_plainly_not_zero()) return a;
    if (b.is_negated()) return a - -b;
    if (a.is_negated()) return b - -a;
    return recorded<Real>(is_real ? PrimitiveKind::add : PrimitiveKind::add_bits, a, b);
  }
  friend Real operator-(Real a, Real b) {
    if (b.is_negated()) return a + -b;
    return recorded<Real>(is_real ? PrimitiveKind::subtract : PrimitiveKind::subtract_bits, a, b);
  }
  friend Real operator*(Real a, Real b) { return signed_by_both(PrimitiveKind::multiply, a, b); }
  friend Real operator/(Real a, Real b) { return signed_by_both(PrimitiveKind::divide, a, b); }
  friend Mask operator<(Real a, Real b) { return compared(PrimitiveKind::less, a, b); }
  friend Mask operator<=(Real a, Real b) { return compared(PrimitiveKind::less_equal, a, b); }
  friend Mask operator==(Real a, Real b) { return recorded<Mask>(PrimitiveKind::equal, a, b); }
  friend Real min(Real a, Real b) { return extreme(PrimitiveKind::min, PrimitiveKind::max, a, b); }
  friend Real max(Real a, Real b) { return extreme(PrimitiveKind::max, PrimitiveKind::min, a, b); }
  friend Real floor(Real a) { return recorded<Real>(PrimitiveKind::floor, a); }
  friend Real sqrt(Real a) { return recorded<Real>(PrimitiveKind::sqrt, a); }
  friend Real mul_add(Real a, Real b, Real c) { return fused(true, a, b, c); }
  friend Real mul_sub_from(Real a, Real b, Real c) { return fused(false, a, b, c); }

  friend Real operator-(Real a) {
    if (const auto value = a.constant()) return Real(-*value);
    if (a.is_negated()) return at(a.made().operands[0]);
    return recorded<Real>(PrimitiveKind::bit_xor, a, Real(-0.0));
  }

  friend Real select(Mask condition, Real yes, Real no) {
    if (no.place == Real(0).place) return recorded<Real>(PrimitiveKind::bit_and, condition, yes);
    if (yes.place == Real(0).place) return recorded<Real>(PrimitiveKind::and_not, condition, no);
    if (yes.constant() && no.is_negated()) return -select(condition, -yes, -no);
    return recorded<Real>(PrimitiveKind::blend, condition, yes, no);
  }
};

template <class Int>
using RealOf = Recorded<std::conditional_t<sizeof(Int) == 4, float, double>>;

template <class T>
typename Recorded<T>::Bits to_bits(Recorded<T> x) {
  return Recorded<T>::Bits::at(x.place);
}

template <class Int>
RealOf<Int> from_bits(Recorded<Int> bits) {
  return RealOf<Int>::at(bits.place);
}

template <int Count, class Int>
Recorded<Int> shift_left(Recorded<Int> bits) {
  return Recorded<Int>::at(record({PrimitiveKind::shift_left, {bits.place}, Count}));
}

// AVX2 lacks these two for 64 bits. The second takes only small numbers, as exponents are.
template <int Count, class Int>
Recorded<Int> shift_right(Recorded<Int> bits) {
  if constexpr (sizeof(Int) == 4)
    return Recorded<Int>::at(record({PrimitiveKind::shift_right_signed, {bits.place}, Count}));
  constexpr Int sign = std::numeric_limits<Int>::min();
  const auto raised = recorded<Recorded<Int>>(PrimitiveKind::bit_xor, bits, Recorded<Int>(sign));
  return Recorded<Int>::at(record({PrimitiveKind::shift_right, {raised.place}, Count})) +
         Recorded<Int>(sign >> Count);
}

template <class Int>
RealOf<Int> to_real(Recorded<Int> n) {
  if constexpr (sizeof(Int) == 4) return recorded<RealOf<Int>>(PrimitiveKind::to_real, n);
  const RealOf<Int> shift(0x1.8p52);
  return from_bits(n + to_bits(shift)) - shift;
}

}  // namespace patina::detail::fusion
