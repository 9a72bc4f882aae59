// Gathers the specimens' Paris laws into a few modes.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail {

/// A law, and the lengths between which a specimen followed it.
struct GrowthStage {
  ParisLaw law;
  double from = 0;
  double to = 0;
};

struct Modes {
  std::vector<ParisLaw> laws;         ///< from the slowest to the fastest
  std::vector<std::size_t> of_stage;  ///< the mode that each stage belongs to
};

/// At most `count` modes, by k-means. Each has a stage, and the mean law of its stages.
Modes gather_modes(std::span<const GrowthStage> stages, const CrackedPlate& plate,
                   std::size_t count);

}  // namespace patina::detail
