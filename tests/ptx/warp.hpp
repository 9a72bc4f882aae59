// The registers of 32 threads, and what they can reach.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <type_traits>

#include "tests/ptx/launch.hpp"

namespace ptx {

template <class Visit>
[[gnu::always_inline]] inline void for_lanes(Lanes lanes, Visit visit) {
  if (lanes == ~Lanes{0}) {
    for (unsigned lane = 0; lane < warp_size; ++lane) visit(lane);
    return;
  }
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<unsigned>(std::countr_zero(lanes)));
}

struct Block {
  const Kernel& kernel;
  const Launch& launch;
  GlobalMemory& global;
  unsigned index;
  SharedMemory shared;
  Counts& counts;
};

class Warp {
 public:
  Warp(Block& block, unsigned index);

  /// Until each lane has ended or waits at the block's barrier.
  void run();

  /// Where all its lanes wait; null if all have ended. Throws Fault if they wait apart.
  const Instruction* barrier() const;

  /// Whether the last operand of that barrier is true in any lane.
  bool votes_at_barrier() const;
  void pass_barrier(bool any_vote);

  template <class T>
  T get(Register from, unsigned lane) const {
    const std::uint64_t bits = registers_[from][lane];
    if constexpr (std::is_same_v<T, float>)
      return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    else if constexpr (std::is_same_v<T, double>)
      return std::bit_cast<double>(bits);
    else
      return static_cast<T>(bits);
  }

  /// A float's NaN is the one that a GPU makes.
  template <class T>
  void set(Register to, unsigned lane, T value) {
    std::uint64_t& bits = registers_[to][lane];
    if constexpr (std::is_same_v<T, float>)
      bits = std::isnan(value) ? 0x7FFF'FFFF : std::bit_cast<std::uint32_t>(value);
    else if constexpr (std::is_same_v<T, double>)
      bits = std::bit_cast<std::uint64_t>(value);
    else
      bits = static_cast<std::uint64_t>(
          value);  // NOLINT(bugprone-signed-char-misuse): its sign extends
  }

  /// Those of the lanes in which the predicate is true.
  Lanes where(const Operand& predicate, Lanes lanes) const {
    Lanes found = 0;
    for (unsigned lane = 0; lane < warp_size; ++lane)
      found |= (get<Lanes>(predicate.registers[0], lane) & 1) << lane;
    return (predicate.is_negated ? ~found : found) & lanes;
  }

  /// So many bytes at the operand's address. Throws Fault.
  std::byte* memory(const Instruction& instruction, const Operand& address, unsigned lane,
                    std::size_t bytes, Use use);

  void meet(Lanes lanes) { block_.shared.pass_warp_barrier(index_, lanes); }

  Lanes carries = 0;  ///< of the last addition that gave one

 private:
  /// Lanes that are at the same instruction.
  struct Party {
    std::size_t place, turn;
    Lanes lanes;
    bool waits = false;
  };

  void send(std::size_t from, std::size_t to, Lanes lanes);
  bool must_wait(const Instruction& instruction, Lanes lanes) const;
  void follow(std::size_t place, Lanes lanes);
  [[noreturn]] void blame(const Instruction& instruction, const std::string& problem) const;

  Block& block_;
  unsigned index_;
  Lanes living_;
  unsigned last_lane_ = 0;  ///< to have used memory
  std::vector<std::array<std::uint64_t, warp_size>> registers_;
  std::vector<std::byte> local_, parameters_;
  std::vector<Party> parties_;
};

}  // namespace ptx
