// The operations are run once on a lane type that records what is done to it. So the machine code
// does just what the interpreter and the GPU do, and there is no second copy of any function.
#include "kernels/cpu/fusion/primitives.hpp"

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "kernels/cpu/fusion/recorded_lane.hpp"

namespace patina::detail::fusion {
namespace {

/// Follows a phase's code. A condition is kept as a mask too, so that it is seldom made a number.
template <class T>
class Tracing {
 public:
  Tracing(const Phase& phase, const Program& program)
      : slots_(phase.slots), table_size_(program.table.size()) {
    const Slot first_temporary =
        program.first_field_slot() + static_cast<Slot>(phase.fields.size()) + phase.draws;
    for (Slot slot = 0; slot < first_temporary; ++slot) {
      const bool is_constant = slot > program.open && slot < program.first_field_slot();
      slots_[slot] = {is_constant ? Real(program.constants[slot - 1])
                                  : Real::at(record({PrimitiveKind::column, {}, slot}))};
    }
    std::set<Slot> sent;
    for (const auto* transfers : {&phase.reports, &phase.routes}) {
      for (const Transfer& transfer : *transfers) {
        sent.insert(transfer.values.begin(), transfer.values.end());
      }
    }
    std::map<Slot, const Instruction*> last_writer;
    for (const Instruction& step : phase.code) last_writer[step.result] = &step;
    std::multimap<Slot, std::uint64_t> tested;
    for (const Slot condition : conditions_of(phase)) tested.emplace(condition, tested.size());
    const auto mark = [&](Slot slot) {
      for (auto [entry, end] = tested.equal_range(slot); entry != end; ++entry)
        record({PrimitiveKind::mark, {mask_of(slots_[slot]).place}, entry->second});
    };
    for (Slot slot = 0; slot < first_temporary; ++slot) mark(slot);
    for (const Instruction& step : phase.code) {
      slots_[step.result] = result_of(step);
      if (last_writer[step.result] != &step) continue;
      mark(step.result);
      if (sent.contains(step.result))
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
    is_used[i] =
        is_used[i] || all[i].kind == PrimitiveKind::store || all[i].kind == PrimitiveKind::mark;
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
