// A phase's code as AVX2 machine code, written at run time.
//
// The interpreter loads and stores every value. Here a few operations at a time share one loop over
// the tile, and pass their values in registers. The results are the same to the bit.
#pragma once

#include <cstddef>
#include <memory>

#include "kernels/core/program.hpp"

namespace patina::detail::fusion {

/// In bytes from one column to the next.
struct Spacing {
  std::size_t fields, temporaries;
};

class FusedPhase {
 public:
  using Code = void(const void* fields, void* temporaries, const void* horizon, const void* table,
                    std::size_t bytes);

  /// It has no code on another processor, or where the system forbids code made at run time.
  FusedPhase(const Phase& phase, const Program& program, Spacing spacing);

  Code* code = nullptr;
  std::size_t temporaries = 0;  ///< the columns that it needs, from the phase's first draw on

 private:
  std::shared_ptr<void> memory_;
};

}  // namespace patina::detail::fusion
