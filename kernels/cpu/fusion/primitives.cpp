// The operations are run once on a lane type that records what is done to it. So the machine code
// does just what the interpreter and the GPU do, and there is no second copy of any function.
#include "kernels/cpu/fusion/primitives.hpp"

#include <bit>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <type_traits>
#include <utility>

namespace patina::detail::fusion {
namespace {

struct Recording {
  std::vector<Primitive> primitives;
  std::map<Primitive, std::uint32_t> places;
};

/// A lane is made from a plain number, so it cannot be told where to record.
thread_local Recording recording;

std::uint32_t record(const Primitive& primitive) {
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

  friend Real operator+(Real a, Real b) {
    return recorded<Real>(is_real ? PrimitiveKind::add : PrimitiveKind::add_bits, a, b);
  }
  friend Real operator-(Real a, Real b) {
    return recorded<Real>(is_real ? PrimitiveKind::subtract : PrimitiveKind::subtract_bits, a, b);
  }
  friend Real operator*(Real a, Real b) { return recorded<Real>(PrimitiveKind::multiply, a, b); }
  friend Real operator/(Real a, Real b) { return recorded<Real>(PrimitiveKind::divide, a, b); }
  friend Mask operator<(Real a, Real b) { return recorded<Mask>(PrimitiveKind::less, a, b); }
  friend Mask operator<=(Real a, Real b) { return recorded<Mask>(PrimitiveKind::less_equal, a, b); }
  friend Mask operator==(Real a, Real b) { return recorded<Mask>(PrimitiveKind::equal, a, b); }
  friend Real min(Real a, Real b) { return recorded<Real>(PrimitiveKind::min, a, b); }
  friend Real max(Real a, Real b) { return recorded<Real>(PrimitiveKind::max, a, b); }
  friend Real floor(Real a) { return recorded<Real>(PrimitiveKind::floor, a); }
  friend Real sqrt(Real a) { return recorded<Real>(PrimitiveKind::sqrt, a); }
  friend Real mul_add(Real a, Real b, Real c) {
    return recorded<Real>(PrimitiveKind::multiply_add, a, b, c);
  }
  friend Real mul_sub_from(Real a, Real b, Real c) {
    return recorded<Real>(PrimitiveKind::multiply_subtract, a, b, c);
  }

  friend Real operator-(Real a) {
    const Real sign(-0.0);
    const Primitive made = recording.primitives[a.place];
    if (made.kind == PrimitiveKind::bit_xor && made.operands[1] == sign.place)
      return at(made.operands[0]);
    return recorded<Real>(PrimitiveKind::bit_xor, a, sign);
  }

  friend Real select(Mask condition, Real yes, Real no) {
    if (no.place == Real(0).place) return recorded<Real>(PrimitiveKind::bit_and, condition, yes);
    if (yes.place == Real(0).place) return recorded<Real>(PrimitiveKind::and_not, condition, no);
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
  constexpr Int sign = std::numeric_limits<Int>::min();
  const auto raised = recorded<Recorded<Int>>(PrimitiveKind::bit_xor, bits, Recorded<Int>(sign));
  return Recorded<Int>::at(record({PrimitiveKind::shift_right, {raised.place}, Count})) +
         Recorded<Int>(sign >> Count);
}

template <class Int>
RealOf<Int> to_real(Recorded<Int> n) {
  const RealOf<Int> shift(sizeof(Int) == 4 ? 0x1.8p23 : 0x1.8p52);
  return from_bits(n + to_bits(shift)) - shift;
}

/// Follows a phase's code. A condition is kept as a mask too, so that it is seldom made a number.
template <class T>
class Tracing {
 public:
  Tracing(const Phase& phase, const Program& program)
      : slots_(phase.slots), table_size_(program.table.size()) {
    const Slot first_temporary =
        program.first_field_slot() + static_cast<Slot>(phase.fields.size()) + phase.draws;
    for (Slot slot = 0; slot < first_temporary; ++slot) {
      const bool is_constant = slot > 0 && slot < program.first_field_slot();
      slots_[slot] = {is_constant ? Real(program.constants[slot - 1])
                                  : Real::at(record({PrimitiveKind::column, {}, slot}))};
    }
    std::set<Slot> sent;
    for (const auto* transfers : {&phase.reports, &phase.routes}) {
      for (const Transfer& transfer : *transfers) {
        sent.insert(transfer.condition);
        sent.insert(transfer.values.begin(), transfer.values.end());
      }
    }
    std::map<Slot, const Instruction*> last_writer;
    for (const Instruction& step : phase.code) last_writer[step.result] = &step;
    for (const Instruction& step : phase.code) {
      slots_[step.result] = result_of(step);
      if (sent.contains(step.result) && last_writer[step.result] == &step)
        record({PrimitiveKind::store, {slots_[step.result].number.place}, step.result});
    }
  }

 private:
  using Real = Recorded<T>;

  struct EmittedValue {
    Real number;
    std::optional<RecordedMask> mask{};
  };

  static EmittedValue condition(RecordedMask mask) {
    return {select(mask, Real(1), Real(0)), mask};
  }
  static RecordedMask mask_of(const EmittedValue& value) {
    return value.mask ? *value.mask : Real(0) < value.number;
  }

  static EmittedValue choice(RecordedMask test, const EmittedValue& yes, const EmittedValue& no) {
    const auto bits = [](const EmittedValue& value) -> std::optional<Real> {
      if (value.number.place == Real(0).place) return Real(0);
      if (value.number.place == Real(1).place) return from_bits(typename Real::Bits(-1));
      return value.mask ? std::optional(Real::at(value.mask->place)) : std::nullopt;
    };
    const std::optional<Real> a = bits(yes), b = bits(no);
    if (!a || !b) return {select(test, yes.number, no.number)};
    if (yes.number.place == Real(1).place) return condition(test || RecordedMask{b->place});
    return condition({select(test, *a, *b).place});
  }

  EmittedValue result_of(const Instruction& step) const {
    const auto in = [&](std::size_t i) { return slots_[step.operands.at(i)]; };
    const Real a = in(0).number, b = in(1).number;
    switch (step.op) {
      case Op::lookup:
        return {recorded<Real>(PrimitiveKind::gather, max(min(a, Real(table_size_ - 1)), Real(0)))};
      case Op::less: return condition(a < b);
      case Op::less_equal: return condition(a <= b);
      case Op::equal: return condition(a == b);
      case Op::negate: return choice(mask_of(in(0)), {Real(0)}, {Real(1)});
      case Op::both: return condition(mask_of(in(0)) && mask_of(in(1)));
      case Op::either: return condition(mask_of(in(0)) || mask_of(in(1)));
      case Op::select: return choice(mask_of(in(0)), in(1), in(2));
      case Op::select_less: return choice(a < b, in(2), in(3));
      case Op::select_less_equal: return choice(a <= b, in(2), in(3));
      case Op::select_equal: return choice(a == b, in(2), in(3));
      default: break;
    }
    EmittedValue value;
    with_operation(step.op, [&]<Op Operation>() {
      value.number = apply_to<Operation>([&](std::size_t i) { return in(i).number; });
    });
    return value;
  }

  std::vector<EmittedValue> slots_;
  std::size_t table_size_;
};

std::vector<Primitive> without_unused(const std::vector<Primitive>& all) {
  std::vector<bool> is_used(all.size());
  for (std::size_t i = all.size(); i-- > 0;) {
    is_used[i] = is_used[i] || all[i].kind == PrimitiveKind::store;
    for (std::size_t k = 0; k < all[i].operand_count() && is_used[i]; ++k)
      is_used[all[i].operands.at(k)] = true;
  }
  std::vector<Primitive> kept;
  std::vector<std::uint32_t> new_place(all.size());
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!is_used[i]) continue;
    new_place[i] = static_cast<std::uint32_t>(kept.size());
    for (std::uint32_t& operand : kept.emplace_back(all[i]).operands) operand = new_place[operand];
  }
  return kept;
}

}  // namespace

std::vector<Primitive> primitives_of(const Phase& phase, const Program& program) {
  recording = {};
  if (program.is_single) {
    const Tracing<float> tracing(phase, program);
  } else {
    const Tracing<double> tracing(phase, program);
  }
  return without_unused(std::exchange(recording, {}).primitives);
}

}  // namespace patina::detail::fusion
