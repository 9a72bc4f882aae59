// A phase's code as AVX2 or AVX-512 machine code, written at run time.
//
// The interpreter loads and stores every value. Here a few operations at a time share one loop over
// the tile, and pass their values in registers. The results are the same to the bit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "kernels/cpu/fusion/primitives.hpp"

namespace patina::detail::fusion {

/// In bytes from one column to the next.
struct Spacing {
  std::size_t fields, temporaries;
};

struct TileAddresses {
  const void* fields;
  void* temporaries;
  const void* uniforms;  ///< the horizon and the open constants, each `stride_bytes` wide
  const void* table;
  std::size_t bytes;  ///< of a column

  /// Gets `mark_words` for each of `conditions_of` the phase.
  std::uint64_t* marks;
};

class FusedPhase {
 public:
  /// `vector_bytes` is 32 or 64.
  FusedPhase(const Phase& phase, const Program& program, Spacing spacing, std::size_t vector_bytes);

  /// It has none on another processor, or where the system forbids code made at run time.
  bool has_code() const { return code_ != nullptr; }

  void run(const TileAddresses& tile) const;

  std::size_t temporaries = 0;  ///< the columns that it needs, from the phase's first draw on

 private:
  using Code = void(const void*, void*, const void*, const void*, std::size_t, std::uint64_t*);

  Code* code_ = nullptr;
  std::size_t half_filled_marks_ = 0;  ///< so many conditions get four bits in each byte
  std::shared_ptr<void> memory_;
};

}  // namespace patina::detail::fusion
