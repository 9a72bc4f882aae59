#include "kernels/cpu/fusion/fused_phase.hpp"

#if defined(__x86_64__)
#include <xbyak/xbyak.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <map>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "kernels/cpu/lane_kernels.hpp"

namespace patina::detail::fusion {
namespace {

using Xbyak::Operand;
using Xbyak::Ymm;

/// A loop is kept short, so that the processor overlaps its turns and hides their latency.
constexpr std::size_t longest_loop = 18, longest_wide_loop = 26;

// The name of an instruction for the lanes at hand.
#define PATINA_REAL(name, ...) (is_single_ ? name##ps(__VA_ARGS__) : name##pd(__VA_ARGS__))
#define PATINA_BITS(name, ...) (is_single_ ? name##d(__VA_ARGS__) : name##q(__VA_ARGS__))

/// The `TileAddresses` are in rdi, rsi, rdx, rcx, r8 and r9, the offset of the rows in rax, and the
/// number of their vector in r10.
class Writer : public Xbyak::CodeGenerator {
 public:
  Writer(const Phase& phase, const Program& program, Spacing spacing, bool is_wide)
      : CodeGenerator(4096, Xbyak::AutoGrow),
        is_single_(program.is_single),
        is_wide_(is_wide),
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
    count_from_ends();
    for (std::span<const std::size_t> rest = order; !rest.empty();) {
      const std::size_t count = next_loop(rest);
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
    bool is_pinned = false;    ///< to its register, for a whole loop
    Xbyak::Label label;        ///< of a constant
  };

  Ymm vector(int number) const { return is_wide_ ? Ymm(number, Operand::ZMM, 512) : Ymm(number); }

  std::span<const std::uint32_t> operands_of(std::size_t i) const {
    return std::span(primitives_[i].operands).first(primitives_[i].operand_count());
  }

  bool is_read_in(std::size_t value, std::size_t after, std::size_t last) const {
    const auto next = std::ranges::upper_bound(values_[value].readers, after);
    return next != values_[value].readers.end() && *next <= last;
  }

  /// How many of the first make a loop: the number that leaves the fewest values for later ones.
  std::size_t next_loop(std::span<const std::size_t> rest) const {
    std::size_t most = std::min(is_wide_ ? longest_wide_loop : longest_loop, rest.size());
    while (registers_for(rest.first(most)) > registers_) --most;
    if (most == rest.size()) return most;
    std::size_t best = most;
    double least = HUGE_VAL;
    for (std::size_t count = most; 2 * count > most; --count) {
      const auto kept = std::ranges::count_if(rest.first(count), [&](std::size_t i) {
        return is_read_in(i, rest[count - 1], SIZE_MAX);
      });
      const double cost = static_cast<double>(kept + 1) / static_cast<double>(count);
      if (cost < least) least = cost, best = count;
    }
    return best;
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
    if (slot < first_field_) return ptr[rdx + slot * stride_bytes];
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
    if (value.in_register) return {vector(*value.in_register), {}};
    return {{},
            primitives_[i].kind == PrimitiveKind::constant ? ptr[rip + value.label]
                                                           : column(value.slot)};
  }

  Ymm loaded(const Source& source, const Ymm& spare) {
    if (source.in_register) return *source.in_register;
    vmovaps(spare, *source);
    return spare;
  }

  /// So that a loop counts up to 0, and needs no comparison.
  void count_from_ends() {
    add(r8, vector_bytes_ - 1);
    shr(r8, vector_shift_);
    lea(r9, ptr[r9 + r8 * mark_bytes_]);
    shl(r8, vector_shift_);
    add(rdi, r8);
    add(rsi, r8);
    neg(r8);
  }

  void write_loop(std::span<const std::size_t> body) {
    std::vector<int> free(static_cast<std::size_t>(registers_));
    std::iota(free.begin(), free.end(), 0);
    const std::vector<std::size_t> pinned = most_read(body);
    const auto pin = [&](bool uniforms) {
      for (const std::size_t i : pinned) {
        if (is_uniform(i) != uniforms) continue;
        vmovaps(vector(free.back()), *source_of(i));
        values_[i].in_register = free.back();
        values_[i].is_pinned = true;
        free.pop_back();
      }
    };
    const bool marks = std::ranges::any_of(
        body, [this](std::size_t i) { return primitives_[i].kind == PrimitiveKind::mark; });
    Xbyak::Label turn;
    pin(true);
    mov(rax, r8);
    if (marks) mov(r10, r8), sar(r10, vector_shift_);
    L(turn);
    pin(false);
    for (const std::size_t i : body) {
      std::vector<Source> sources;
      for (const std::size_t operand : operands_of(i)) sources.push_back(source_of(operand));
      for (const std::size_t operand : operands_of(i)) release(operand, i, body.back(), free);
      const Ymm own = vector(free.back());
      write(primitives_[i], own, sources);
      if (is_read_in(i, body.back(), SIZE_MAX)) keep(i, body.back(), own);
      if (!is_read_in(i, i, body.back())) continue;
      values_[i].in_register = free.back();
      free.pop_back();
    }
    if (marks) inc(r10);
    add(rax, vector_bytes_);
    jnz(turn, T_NEAR);
    for (const std::size_t i : pinned) values_[i].in_register.reset(), values_[i].is_pinned = false;
  }

  /// The same for all rows.
  bool is_uniform(std::size_t i) const {
    return primitives_[i].kind == PrimitiveKind::constant ||
           (primitives_[i].kind == PrimitiveKind::column && primitives_[i].detail < first_field_);
  }

  /// The values in memory that a loop reads most, for the registers that it leaves over.
  std::vector<std::size_t> most_read(std::span<const std::size_t> body) const {
    std::map<std::size_t, int> saved_loads;
    for (const std::size_t i : body) {
      for (const std::size_t operand : operands_of(i)) {
        if (operand < body.front() || primitives_[operand].operand_count() == 0)
          ++saved_loads.try_emplace(operand, is_uniform(operand) ? 0 : -1).first->second;
      }
    }
    std::vector<std::size_t> chosen;
    for (const auto& [value, count] : saved_loads) {
      if (count > 0) chosen.push_back(value);
    }
    std::ranges::stable_sort(chosen, {}, [&](std::size_t value) { return -saved_loads[value]; });
    const auto spare = static_cast<std::size_t>(registers_ - registers_for(body));
    chosen.resize(std::min(chosen.size(), spare));
    return chosen;
  }

  void release(std::size_t i, std::size_t reader, std::size_t last, std::vector<int>& free) {
    LiveValue& value = values_[i];
    if (value.in_register && !value.is_pinned && !is_read_in(i, reader, last)) {
      free.push_back(*value.in_register);
      value.in_register.reset();
    }
    if (value.readers.back() == reader && std::exchange(value.is_borrowed, false))
      spare_slots_.push_back(value.slot);
  }

  /// For a later loop. A value that this one stores is read from there.
  void keep(std::size_t i, std::size_t last, const Ymm& own) {
    LiveValue& value = values_[i];
    for (const std::size_t reader : value.readers) {
      if (reader > last || primitives_[reader].kind != PrimitiveKind::store) continue;
      value.slot = primitives_[reader].detail;
      return;
    }
    if (spare_slots_.empty()) spare_slots_.push_back(slots_++);
    value.slot = spare_slots_.back();
    value.is_borrowed = true;
    spare_slots_.pop_back();
    vmovaps(column(value.slot), own);
  }

  void write(const Primitive& primitive, const Ymm& to, std::vector<Source> in) {
    const PrimitiveKind kind = primitive.kind;
    if (kind == PrimitiveKind::blend && is_wide_) return write_wide_blend(to, in);
    if (kind == PrimitiveKind::blend)
      return PATINA_REAL(vblendv, to, loaded(in[2], second_spare_), *in[1], loaded(in[0], spare_));
    if (kind >= PrimitiveKind::multiply_add)
      return write_multiply_add(kind == PrimitiveKind::multiply_add, to, in);
    if (kind >= PrimitiveKind::add) {
      if (kind < PrimitiveKind::subtract && !in[0].in_register) std::swap(in[0], in[1]);
      return write_binary(kind, to, loaded(in[0], spare_), *in[1]);
    }
    const Ymm a = loaded(in[0], spare_);
    const auto bits = static_cast<std::uint8_t>(primitive.detail);
    constexpr std::uint8_t downwards = 9;
    switch (kind) {
      case PrimitiveKind::store: return vmovaps(column(primitive.detail), a);
      case PrimitiveKind::mark: return write_mark(primitive.detail, a);
      case PrimitiveKind::to_real: return vcvtdq2ps(to, a);
      case PrimitiveKind::shift_right_signed: return vpsrad(to, a, bits);
      case PrimitiveKind::sqrt: return PATINA_REAL(vsqrt, to, a);
      case PrimitiveKind::floor:
        return is_wide_ ? PATINA_REAL(vrndscale, to, a, downwards)
                        : PATINA_REAL(vround, to, a, downwards);
      case PrimitiveKind::shift_left: return PATINA_BITS(vpsll, to, a, bits);
      case PrimitiveKind::shift_right: return PATINA_BITS(vpsrl, to, a, bits);
      default: return write_gather(to, a);
    }
  }

  void write_mark(std::size_t condition, const Ymm& mask) {
    const Xbyak::Address place =
        ptr[r9 + r10 * mark_bytes_ + condition * mark_words * sizeof(std::uint64_t)];
    if (!is_wide_) {
      PATINA_REAL(vmovmsk, r11d, mask);
      return mov(place, r11b);
    }
    is_single_ ? vpmovd2m(k1, mask) : vpmovq2m(k1, mask);
    is_single_ ? kmovw(place, k1) : kmovb(place, k1);
  }

  /// A bitwise choice, whose table depends on which operand it overwrites.
  void write_wide_blend(const Ymm& to, const std::vector<Source>& in) {
    const auto in_place = std::ranges::find_if(in, [&](const Source& one) { return one.is(to); });
    const auto first = in_place == in.end() ? 0 : static_cast<std::size_t>(in_place - in.begin());
    std::size_t second = (first + 1) % 3, third = (first + 2) % 3;
    if (!in[second].in_register) std::swap(second, third);
    if (in_place == in.end()) vmovaps(to, *in[first]);
    std::array<unsigned, 3> bits{};
    bits.at(first) = 0xF0, bits.at(second) = 0xCC, bits.at(third) = 0xAA;
    vpternlogd(to, loaded(in[second], spare_), *in[third],
               static_cast<std::uint8_t>((bits[0] & bits[1]) | (~bits[0] & bits[2])));
  }

  /// A mask is held in a vector, as it is with AVX2.
  void write_comparison(std::uint8_t predicate, const Ymm& to, const Ymm& a, const Operand& b) {
    if (!is_wide_) return PATINA_REAL(vcmp, to, a, b, predicate);
    PATINA_REAL(vcmp, k1, a, b, predicate);
    PATINA_BITS(vpmovm2, to, k1);
  }

  void write_gather(const Ymm& to, const Ymm& index) {
    const Xbyak::Xmm half = is_wide_ ? Ymm(spare_.getIdx()) : Xbyak::Xmm(spare_.getIdx());
    is_single_ ? vcvttps2dq(spare_, index) : vcvttpd2dq(half, index);
    const Xbyak::Address rows = is_single_ ? ptr[rcx + spare_ * 4] : ptr[rcx + half * 8];
    if (is_wide_) {
      kxnorw(k1, k0, k0);
      return PATINA_REAL(vgatherd, to | k1, rows);
    }
    vpcmpeqd(second_spare_, second_spare_, second_spare_);
    PATINA_REAL(vgatherd, to, rows, second_spare_);
  }

  void write_binary(PrimitiveKind kind, const Ymm& to, const Ymm& a, const Operand& b) {
    switch (kind) {
      case PrimitiveKind::add: return PATINA_REAL(vadd, to, a, b);
      case PrimitiveKind::subtract: return PATINA_REAL(vsub, to, a, b);
      case PrimitiveKind::multiply: return PATINA_REAL(vmul, to, a, b);
      case PrimitiveKind::divide: return PATINA_REAL(vdiv, to, a, b);
      case PrimitiveKind::min: return PATINA_REAL(vmin, to, a, b);
      case PrimitiveKind::max: return PATINA_REAL(vmax, to, a, b);
      case PrimitiveKind::equal: return write_comparison(0, to, a, b);
      case PrimitiveKind::less: return write_comparison(1, to, a, b);
      case PrimitiveKind::less_equal: return write_comparison(2, to, a, b);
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
      const Ymm b = loaded(in[1], spare_);
      return adds ? PATINA_REAL(vfmadd213, to, b, *in[2]) : PATINA_REAL(vfnmadd213, to, b, *in[2]);
    }
    if (!in[2].is(to)) vmovaps(to, *in[2]);
    const Ymm a = loaded(in[0], spare_);
    return adds ? PATINA_REAL(vfmadd231, to, a, *in[1]) : PATINA_REAL(vfnmadd231, to, a, *in[1]);
  }

  void write_constants() {
    while (getSize() % vector_bytes_ != 0) db(0);
    for (std::size_t i = 0; i < primitives_.size(); ++i) {
      if (primitives_[i].kind != PrimitiveKind::constant) continue;
      L(values_[i].label);
      const std::uint64_t bits = primitives_[i].detail;
      for (std::uint32_t part = 0; part < vector_bytes_ / 8; ++part)
        dq(is_single_ ? bits << 32 | bits : bits);
    }
  }

  bool is_single_, is_wide_;
  int vector_shift_ = is_wide_ ? 6 : 5;
  std::uint32_t vector_bytes_ = 1U << vector_shift_;
  int mark_bytes_ = is_wide_ && is_single_ ? 2 : 1;  ///< of one vector
  int registers_ = is_wide_ ? 30 : 14;
  Ymm spare_ = vector(registers_ + 1), second_spare_ = vector(registers_);
  Spacing spacing_;
  std::size_t first_field_, first_draw_, slots_;
  std::vector<Primitive> primitives_;
  std::deque<LiveValue> values_;
  std::vector<std::size_t> spare_slots_;
};

}  // namespace

FusedPhase::FusedPhase(const Phase& phase, const Program& program, Spacing spacing,
                       std::size_t vector_bytes) {
  const bool is_wide = vector_bytes == 64;
  try {
    const auto writer = std::make_shared<Writer>(phase, program, spacing, is_wide);
    code_ = writer->getCode<Code*>();
    if (!program.is_single && !is_wide) half_filled_marks_ = conditions_of(phase).size();
    temporaries = writer->temporaries();
    memory_ = writer;
  } catch (const Xbyak::Error& error) {
    if (static_cast<int>(error) != Xbyak::ERR_CANT_PROTECT) throw;
  }
}

void FusedPhase::run(const TileAddresses& tile) const {
  code_(tile.fields, tile.temporaries, tile.uniforms, tile.table, tile.bytes, tile.marks);
  const auto squeezed = [](std::uint64_t word) {
    word &= 0x0F0F'0F0F'0F0F'0F0F;
    word = (word | word >> 4) & 0x00FF'00FF'00FF'00FF;
    word = (word | word >> 8) & 0x0000'FFFF'0000'FFFF;
    return (word | word >> 16) & 0xFFFF'FFFF;
  };
  for (std::size_t condition = 0; condition < half_filled_marks_; ++condition) {
    std::uint64_t* const words = tile.marks + condition * mark_words;
    for (std::size_t i = 0; i < mark_words / 2; ++i)
      words[i] = squeezed(words[2 * i]) | squeezed(words[2 * i + 1]) << 32;
  }
}

}  // namespace patina::detail::fusion

#else

patina::detail::fusion::FusedPhase::FusedPhase(const Phase& /*phase*/, const Program& /*program*/,
                                               Spacing /*spacing*/, std::size_t /*vector_bytes*/) {}

void patina::detail::fusion::FusedPhase::run(const TileAddresses& /*tile*/) const {}

#endif
