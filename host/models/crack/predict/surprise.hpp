// Decides whether a model explains a crack's readings.
#pragma once

#include <optional>
#include <span>

#include "host/models/crack/predict/updating.hpp"

namespace patina::detail {

struct Surprise {
  enum class SurpriseKind { faster, slower, noisier };

  SurpriseKind kind = SurpriseKind::noisier;
  std::size_t first = 0;  ///< of the readings concerned
  std::size_t count = 0;
  double widening = 0;  ///< the sd of the log of a factor that the remaining life may be wrong by
};

/// For readings that the model made, the chance of a surprise is about 2% at most.
std::optional<Surprise> find_surprise(std::span<const Innovation> innovations);

}  // namespace patina::detail
