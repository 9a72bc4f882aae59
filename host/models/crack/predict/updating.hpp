// The two ways to update a crack model on one crack's readings. docs/methods/calibration.md derives
// both.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "host/models/crack/predict/dynamics.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

struct CrackEvidence {
  Reading start;
  bool start_is_measured = false;  ///< or else it is the model's own, and exact
  std::span<const Reading> later;
  double measurement_error = 0;

  std::vector<Reading> bounds{};  ///< lengths that it was under, in order and after the start

  /// With the last length that was measured.
  Reading last() const {
    const Reading& measured = later.empty() ? start : later.back();
    return {std::max(measured.cycles, bounds.empty() ? 0 : bounds.back().cycles), measured.length};
  }
};

/// How a reading stands to what the paths that best explain it foresaw.
struct Innovation {
  double z = 0;    ///< the gap in standard deviations
  double gap = 0;  ///< the reading less the foreseen length
  double foreseen_growth = 0;
};

/// The crack at its last reading.
struct Posterior {
  std::vector<CrackState> states;  ///< equally likely
  double length_sd = 0;            ///< about each state's length
  std::vector<Innovation> innovations{};
  std::optional<Reading> broken_bound{};  ///< the first that nearly every particle was over
};

/// Of n specimens and one more, that one is the fastest or the slowest with the chance 2 / (n + 1).
/// So that share of the cracks is taken to be unlike the model's, in speed, by Student's law.
struct Novelty {
  double specimens = 0;  ///< 0 if the model is taken as it is
  double spread = 0;     ///< the sd of the logarithm of the model's lives

  double degrees_of_freedom() const { return std::max(specimens - 1, 1.0); }
  double stretch(RandomStream& random) const;
};

/// A particle filter for the modes, in which each particle has a Kalman filter for the length.
Posterior update_bayesian(const CrackDynamics& dynamics, const CrackEvidence& evidence,
                          double scatter, std::size_t particles, RandomStream& random,
                          const Novelty& novelty = {});

/// Each first mode jumps once, where its hazard reaches 1. Pairs of modes are weighed by their fit.
Posterior update_forced_jump(const CrackDynamics& dynamics, const CrackEvidence& evidence,
                             std::size_t particles, RandomStream& random);

}  // namespace patina::detail
