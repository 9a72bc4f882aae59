// Learns a guide for one way to fail, through ever nearer levels of its margin.
#pragma once

#include <functional>

#include "host/engine/replicate_pool.hpp"
#include "host/methods/sampling/guided/tilt_fit.hpp"

namespace patina::detail::sampling {

/// What the learners of one model share.
struct GuidedEngine {
  const GuidedLegs& model;
  ReplicatePool& pool;
  double legs_of_a_path;  ///< left alone
  std::size_t roots;      ///< of one round

  /// Hears of each walk, on the caller's thread.
  std::function<void(const WalkOutcome&, const Guide&, std::size_t roots, std::uint64_t seed)>
      note{};
};

class GuideLearner {
 public:
  enum LearnerStage { searching, found, lost };

  GuideLearner(const GuidedEngine& engine, const FailureAim& aim, std::uint64_t seed);

  /// Walks with what it knows, and fits a new guide to that.
  void run_round();

  /// For the estimate. Without splitting, the tilts alone lead to failure.
  Guide guide(bool splits) const;

  LearnerStage stage = searching;
  double probability = 1;  ///< of its present level

  // Of its last round.
  std::vector<WeightedFailure> failures{};
  double legs_for_unit_error = HUGE_VAL;  ///< the relative variance of a root, times its legs

 private:
  WalkHistory walk_round();

  const GuidedEngine& engine_;
  std::uint64_t seed_;
  Guide guide_;
  TiltFit tilts_;
  int rounds_ = 0, stalls_ = 0, rounds_at_failure_ = 0;
  double effective_roots_ = 0;
};

}  // namespace patina::detail::sampling
