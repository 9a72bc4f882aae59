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
  std::size_t roots;      ///< of one round, unless that proves too few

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

  /// Starts again from the guide of another way, once, if that has met more of its failures than it
  /// has itself.
  void take_over_from(const GuideLearner& other);

  /// For the estimate. Without splitting, the tilts alone lead to failure.
  Guide guide(bool splits) const;

  LearnerStage stage = searching;
  double probability = 1;  ///< of its present level
  double ceiling = 1;      ///< the last such that rested on enough paths to bound its own

  // Of its last round.
  std::vector<WeightedFailure> failures{};
  double legs_for_unit_error = HUGE_VAL;  ///< the relative variance of a root, times its legs

 private:
  WalkHistory walk_round();
  double roots() const;  ///< of a round

  const GuidedEngine& engine_;
  std::uint64_t seed_;
  static constexpr std::size_t fewest_walks = 4;
  std::size_t walks_ = fewest_walks;  ///< of a round
  Guide guide_;
  TiltFit tilts_;
  int rounds_ = 0, stalls_ = 0, rounds_at_failure_ = 0;
  double effective_roots_ = 0;
  std::vector<Totals> seen_by_way_;
  bool has_taken_over_ = false;
};

}  // namespace patina::detail::sampling
