#include "kernels/cpu/fusion/fused_phase.hpp"

#if defined(__x86_64__)
#include <xbyak/xbyak.h>

#include <algorithm>
#include <deque>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "kernels/cpu/fusion/primitives.hpp"

namespace patina::detail::fusion {
namespace {

using Xbyak::Operand;
using Xbyak::Ymm;

/// A loop is kept short, so that the processor overlaps its turns and hides their latency.
constexpr std::size_t longest_loop = 32;
constexpr int registers = 14;  // and two to spare
constexpr int vector_bytes = 32;

// The name of an instruction for the lanes at hand.
#define PATINA_REAL(name, ...) (is_single_ ? name##ps(__VA_ARGS__) : name##pd(__VA_ARGS__))
#define PATINA_BITS(name, ...) (is_single_ ? name##d(__VA_ARGS__) : name##q(__VA_ARGS__))

/// The arguments of `Code` are in rdi, rsi, rdx, rcx and r8, and the offset of the rows in rax.
class Writer : public Xbyak::CodeGenerator {
 public:
  Writer(const Phase& phase, const Program& program, Spacing spacing)
      : CodeGenerator(4096, Xbyak::AutoGrow),
        is_single_(program.is_single),
        spacing_(spacing),
        first_field_(program.first_field_slot()),
        first_draw_(first_field_ + static_cast<Slot>(phase.fields.size())),
        slots_(phase.slots),
        primitives_(primitives_of(phase, program)),
        values_(primitives_.size()) {
    std::vector<std::size_t> order;
    for (std::size_t i = 0; i < primitives_.size(); ++i) {
      if (primitives_[i].operand_count() > 0) order.push_back(i);
      for (const std::size_t operand : operands_of(i)) values_[operand].readers.push_back(i);
      if (primitives_[i].kind == PrimitiveKind::column) values_[i].slot = primitives_[i].detail;
    }
    for (std::span<const std::size_t> rest = order; !rest.empty();) {
      std::size_t count = std::min(longest_loop, rest.size());
      while (registers_for(rest.first(count)) > registers) --count;
      write_loop(rest.first(count));
      rest = rest.subspan(count);
    }
    vzeroupper();
    ret();
    write_constants();
    readyRE();
  }

  std::size_t temporaries() const { return slots_ - first_draw_; }

 private:
  struct LiveValue {
    std::vector<std::size_t> readers;
    std::optional<int> in_register;
    std::size_t slot = 0;
    bool is_borrowed = false;  ///< its slot, until its last reader
    Xbyak::Label label;        ///< of a constant
  };

  std::span<const std::uint32_t> operands_of(std::size_t i) const {
    return std::span(primitives_[i].operands).first(primitives_[i].operand_count());
  }

  bool is_read_in(std::size_t value, std::size_t after, std::size_t last) const {
    const auto next = std::ranges::upper_bound(values_[value].readers, after);
    return next != values_[value].readers.end() && *next <= last;
  }

  int registers_for(std::span<const std::size_t> body) const {
    std::ptrdiff_t most = 0;
    for (auto at = body.begin(); at != body.end(); ++at) {
      most = std::max(most, 1 + std::count_if(body.begin(), at, [&](std::size_t i) {
                              return is_read_in(i, *at, body.back());
                            }));
    }
    return static_cast<int>(most);
  }

  Xbyak::Address column(std::size_t slot) const {
    if (slot == 0) return ptr[rdx];
    if (slot < first_draw_) return ptr[rdi + rax + (slot - first_field_) * spacing_.fields];
    return ptr[rsi + rax + (slot - first_draw_) * spacing_.temporaries];
  }

  /// A register or an address, either of which Xbyak takes as an `Operand`.
  struct Source {
    std::optional<Ymm> in_register;
    std::optional<Xbyak::Address> in_memory;

    const Operand& operator*() const {
      if (in_memory && !in_register) return *in_memory;
      if (in_register) return *in_register;
      throw std::logic_error("an operand has no place");
    }
    bool is(const Ymm& other) const {
      return in_register && in_register->getIdx() == other.getIdx();
    }
  };

  Source source_of(std::size_t i) {
    LiveValue& value = values_[i];
    if (value.in_register) return {Ymm(*value.in_register), {}};
    return {{},
            primitives_[i].kind == PrimitiveKind::constant ? ptr[rip + value.label]
                                                           : column(value.slot)};
  }

  Ymm loaded(const Source& source, const Ymm& spare) {
    if (source.in_register) return *source.in_register;
    vmovaps(spare, *source);
    return spare;
  }

  void write_loop(std::span<const std::size_t> body) {
    std::vector<int> free(registers);
    std::iota(free.begin(), free.end(), 0);
    Xbyak::Label turn;
    xor_(eax, eax);
    L(turn);
    for (const std::size_t i : body) {
      std::vector<Source> sources;
      for (const std::size_t operand : operands_of(i)) sources.push_back(source_of(operand));
      for (const std::size_t operand : operands_of(i)) release(operand, i, body.back(), free);
      const Ymm own(free.back());
      write(primitives_[i], own, sources);
      if (is_read_in(i, body.back(), SIZE_MAX)) keep(values_[i], own);
      if (!is_read_in(i, i, body.back())) continue;
      values_[i].in_register = free.back();
      free.pop_back();
    }
    add(rax, vector_bytes);
    cmp(rax, r8);
    jb(turn, T_NEAR);
  }

  void release(std::size_t i, std::size_t reader, std::size_t last, std::vector<int>& free) {
    LiveValue& value = values_[i];
    if (value.in_register && !is_read_in(i, reader, last)) {
      free.push_back(*value.in_register);
      value.in_register.reset();
    }
    if (value.readers.back() == reader && std::exchange(value.is_borrowed, false))
      spare_slots_.push_back(value.slot);
  }

  /// For a later loop.
  void keep(LiveValue& value, const Ymm& own) {
    if (spare_slots_.empty()) spare_slots_.push_back(slots_++);
    value.slot = spare_slots_.back();
    value.is_borrowed = true;
    spare_slots_.pop_back();
    vmovaps(column(value.slot), own);
  }

  void write(const Primitive& primitive, const Ymm& to, std::vector<Source> in) {
    const PrimitiveKind kind = primitive.kind;
    if (kind == PrimitiveKind::blend)
      return PATINA_REAL(vblendv, to, loaded(in[2], ymm14), *in[1], loaded(in[0], ymm15));
    if (kind >= PrimitiveKind::multiply_add)
      return write_multiply_add(kind == PrimitiveKind::multiply_add, to, in);
    if (kind >= PrimitiveKind::add) {
      if (kind < PrimitiveKind::subtract && !in[0].in_register) std::swap(in[0], in[1]);
      return write_binary(kind, to, loaded(in[0], ymm15), *in[1]);
    }
    const Ymm a = loaded(in[0], ymm15);
    const auto bits = static_cast<std::uint8_t>(primitive.detail);
    constexpr std::uint8_t downwards = 9;
    switch (kind) {
      case PrimitiveKind::store: return vmovaps(column(primitive.detail), a);
      case PrimitiveKind::sqrt: return PATINA_REAL(vsqrt, to, a);
      case PrimitiveKind::floor: return PATINA_REAL(vround, to, a, downwards);
      case PrimitiveKind::shift_left: return PATINA_BITS(vpsll, to, a, bits);
      case PrimitiveKind::shift_right: return PATINA_BITS(vpsrl, to, a, bits);
      default: return write_gather(to, a);
    }
  }

  void write_gather(const Ymm& to, const Ymm& index) {
    vpcmpeqd(ymm14, ymm14, ymm14);
    if (is_single_) {
      vcvttps2dq(ymm15, index);
      vgatherdps(to, ptr[rcx + ymm15 * 4], ymm14);
    } else {
      vcvttpd2dq(xmm15, index);
      vgatherdpd(to, ptr[rcx + xmm15 * 8], ymm14);
    }
  }

  void write_binary(PrimitiveKind kind, const Ymm& to, const Ymm& a, const Operand& b) {
    switch (kind) {
      case PrimitiveKind::add: return PATINA_REAL(vadd, to, a, b);
      case PrimitiveKind::subtract: return PATINA_REAL(vsub, to, a, b);
      case PrimitiveKind::multiply: return PATINA_REAL(vmul, to, a, b);
      case PrimitiveKind::divide: return PATINA_REAL(vdiv, to, a, b);
      case PrimitiveKind::min: return PATINA_REAL(vmin, to, a, b);
      case PrimitiveKind::max: return PATINA_REAL(vmax, to, a, b);
      case PrimitiveKind::equal: return PATINA_REAL(vcmpeq, to, a, b);
      case PrimitiveKind::less: return PATINA_REAL(vcmplt, to, a, b);
      case PrimitiveKind::less_equal: return PATINA_REAL(vcmple, to, a, b);
      case PrimitiveKind::add_bits: return PATINA_BITS(vpadd, to, a, b);
      case PrimitiveKind::subtract_bits: return PATINA_BITS(vpsub, to, a, b);
      case PrimitiveKind::bit_and: return vandps(to, a, b);
      case PrimitiveKind::bit_or: return vorps(to, a, b);
      case PrimitiveKind::bit_xor: return vxorps(to, a, b);
      default: return vandnps(to, a, b);
    }
  }

  /// These instructions overwrite one of their operands.
  void write_multiply_add(bool adds, const Ymm& to, std::vector<Source>& in) {
    if (in[1].is(to) || !in[0].in_register) std::swap(in[0], in[1]);
    if (in[0].is(to)) {
      const Ymm b = loaded(in[1], ymm15);
      return adds ? PATINA_REAL(vfmadd213, to, b, *in[2]) : PATINA_REAL(vfnmadd213, to, b, *in[2]);
    }
    if (!in[2].is(to)) vmovaps(to, *in[2]);
    const Ymm a = loaded(in[0], ymm15);
    return adds ? PATINA_REAL(vfmadd231, to, a, *in[1]) : PATINA_REAL(vfnmadd231, to, a, *in[1]);
  }

  void write_constants() {
    while (getSize() % vector_bytes != 0) db(0);
    for (std::size_t i = 0; i < primitives_.size(); ++i) {
      if (primitives_[i].kind != PrimitiveKind::constant) continue;
      L(values_[i].label);
      const std::uint64_t bits = primitives_[i].detail;
      for (int part = 0; part < vector_bytes / 8; ++part) dq(is_single_ ? bits << 32 | bits : bits);
    }
  }

  bool is_single_;
  Spacing spacing_;
  std::size_t first_field_, first_draw_, slots_;
  std::vector<Primitive> primitives_;
  std::deque<LiveValue> values_;
  std::vector<std::size_t> spare_slots_;
};

}  // namespace

FusedPhase::FusedPhase(const Phase& phase, const Program& program, Spacing spacing) {
  try {
    const auto writer = std::make_shared<Writer>(phase, program, spacing);
    code = writer->getCode<Code*>();
    temporaries = writer->temporaries();
    memory_ = writer;
  } catch (const Xbyak::Error& error) {
    if (static_cast<int>(error) != Xbyak::ERR_CANT_PROTECT) throw;
  }
}

}  // namespace patina::detail::fusion

#else

patina::detail::fusion::FusedPhase::FusedPhase(const Phase& /*phase*/, const Program& /*program*/,
                                               Spacing /*spacing*/) {}

#endif
