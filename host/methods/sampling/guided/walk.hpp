// One population on its way to failure: tilted in each leg, and resampled between them.
#pragma once

#include "host/methods/sampling/evidence.hpp"
#include "host/methods/sampling/guided/guide.hpp"
#include "host/methods/sampling/guided/guided_view.hpp"

namespace patina::detail::sampling {

struct WalkedLeg {
  std::int32_t earlier;  ///< the leg at whose end it began; -1 for a birth
  std::int32_t jump;     ///< see `note_jump`
  double weight_before, weight;
  double duration, rate;
  float margin;
  bool has_paused;
};

/// What a guide learns from: each leg of each member, after those that it follows.
struct WalkHistory {
  std::vector<WalkedLeg> legs;
  std::vector<double> bands;    ///< by leg
  std::vector<float> features;  ///< by leg, at its end

  void append(const WalkHistory& other);
};

/// Weights add up to an unbiased estimate of a chance, times the roots. The sums of different roots
/// are uncorrelated, since each member is resampled by a draw of its own.
struct WalkOutcome {
  std::vector<WeightedFailure> failures{};
  std::vector<Totals> by_way{};  ///< of single failures, whether they are counted or not
  double undefined = 0;          ///< the weight of those at fault or unfinished
  std::uint64_t legs = 0;

  double heaviest_undefined = 0;
  std::vector<double> undefined_end{};  ///< its columns, if the model explains
};

WalkOutcome walk(Population& members, const GuidedLegs& model, const Guide& guide,
                 std::size_t roots, std::uint64_t seed, WalkHistory* history = nullptr);

}  // namespace patina::detail::sampling
