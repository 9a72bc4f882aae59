// What the CUDA kernel knows of a model that is generated from formulas.
//
// The generated model derives from this and adds no data, so the host can fill in its parameters.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/formula/operations.hpp"
#include "kernels/core/path.hpp"
#include "kernels/core/state_tally.hpp"

namespace patina::detail {

template <std::floating_point ScalarType>
struct PhasedModel {
  using Scalar = ScalarType;

  const Scalar* table;
  const Scalar* open_constants;
  const StateScale* state_scales;
  StateBin* state_bins;  ///< null if states are not tallied
  std::uint64_t* pools;  ///< for all the warps, if theirs are too large for shared memory
  std::uint32_t table_size;
};

/// In a listing, that of the first open constant: past all fields and temporaries, and exact as a
/// float.
inline constexpr int first_open_place = 1 << 23;

/// The bytes of a warp's pool of paths: their values and offsets, and the queue of each phase.
PATINA_HOST_DEVICE constexpr std::size_t pool_bytes(std::size_t seats, std::size_t value_bytes,
                                                    std::size_t phases) {
  return (seats * (value_bytes + 4) + phases * (4 + seats) + 7) / 8 * 8;
}

/// Such a model starts its own paths, takes its own draws, and keeps to its own limits.
template <class Model>
concept IsPhased = requires(const Model model) {
  model.state_bins;
};

}  // namespace patina::detail
