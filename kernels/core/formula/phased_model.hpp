// What the CUDA kernel knows of a model that is generated from formulas.
//
// The generated model derives from this and adds no data, so the host can fill in its parameters.
#pragma once

#include <cstdint>

#include "kernels/core/formula/operations.hpp"
#include "kernels/core/path.hpp"
#include "kernels/core/state_tally.hpp"

namespace patina::detail {

template <std::floating_point ScalarType>
struct PhasedModel {
  using Scalar = ScalarType;

  const Scalar* table;
  std::uint32_t table_size;
  const StateScale* state_scales;
  StateBin* state_bins;  ///< null if states are not tallied

  /// The program has already located the end of the path.
  template <class Real>
  struct Flow {
    Real time;
    Outcome<Real> outcome;
  };

  PATINA_HOST_DEVICE Scalar exit_time(const Flow<Scalar>& flow) const { return flow.time; }
  PATINA_HOST_DEVICE Outcome<Scalar> outcome(const Flow<Scalar>& flow) const {
    return flow.outcome;
  }
};

/// Such a model starts its own paths, takes its own draws, and keeps to its own limits.
template <class Model>
concept IsPhased = requires(const Model model) {
  model.state_bins;
};

}  // namespace patina::detail
