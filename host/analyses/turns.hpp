// Scores the predictions of a cross-validation, in which each specimen has a turn to be left out.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "host/math/regression.hpp"
#include "host/math/replicated_sample.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

struct TurnScores {
  SpecimenScore model, regression;
  bool explained = true;

  /// Of the time `life`. The model gives what remains of it after `now`.
  void score(double now, double life, const ReplicatedSample& remaining, const Gaussian& line);
};

/// Throws InputError.
void require_enough_turns(const std::string& source, std::size_t specimens);

/// A turn is empty if nothing was left to predict. Throws InputError if all are.
void add_turns(std::span<const std::string> names, std::span<const std::optional<TurnScores>> turns,
               CrossValidation& result);

}  // namespace patina::detail
