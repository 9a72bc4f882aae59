#include <algorithm>
#include <cmath>
#include <limits>

#include "host/models/crack/predict/updating.hpp"

namespace patina::detail {
namespace {

struct Candidate {
  CrackState state;  ///< at the last reading
  double prior = 0;
  double mean_square = 0;  ///< of its residuals
};

/// The curve from the start in the mode `first`, which becomes `second` at `change`.
Candidate follow(const CrackDynamics& dynamics, const CrackEvidence& evidence,
                 const ModeWeight& first, double change, const ModeWeight& second) {
  const GrowthCurve& early = dynamics.curve(first.mode);
  const GrowthCurve& late = dynamics.curve(second.mode);
  const double from = std::clamp(change, evidence.start.length, dynamics.model().critical_length);
  const double change_cycles =
      evidence.start.cycles + early.cycles_left(evidence.start.length) - early.cycles_left(from);

  const double length = evidence.last().length;
  Candidate candidate{length > change
                          ? CrackState{second.mode, length, std::numeric_limits<double>::infinity()}
                          : CrackState{first.mode, length, change},
                      first.weight * second.weight};
  for (const Reading& reading : evidence.later) {
    const GrowthCurve& curve = reading.cycles < change_cycles ? early : late;
    const double residual =
        reading.length - curve.length_at(curve.cycles_left(from) + change_cycles - reading.cycles);
    candidate.mean_square += residual * residual / static_cast<double>(evidence.later.size());
  }
  return candidate;
}

}  // namespace

Posterior update_forced_jump(const CrackDynamics& dynamics, const CrackEvidence& evidence,
                             std::size_t particles, RandomStream& random) {
  const CrackSpec& model = dynamics.model();
  std::vector<Candidate> candidates;
  for (const ModeWeight& first : model.initial_law()) {
    const double change = dynamics.length_of_hazard(first.mode, model.initial_length, 1);
    const std::vector<ModeWeight> law =
        std::isinf(change) ? std::vector{first} : dynamics.successors(first.mode, change);
    for (const auto& [mode, weight] : law) {
      candidates.push_back(
          follow(dynamics, evidence, first, change, {mode, weight / total_weight(law)}));
    }
  }

  // Successive residuals are nearly equal, so together they count as one.
  const double least = std::ranges::min(candidates, {}, &Candidate::mean_square).mean_square;
  const double variance = least + evidence.measurement_error * evidence.measurement_error;
  std::vector<double> weights;
  weights.reserve(candidates.size());
  for (const Candidate& candidate : candidates)
    weights.push_back(candidate.prior * std::exp((least - candidate.mean_square) / (2 * variance)));
  Posterior posterior;
  for (const std::size_t i : random.spread_over(weights, particles))
    posterior.states.push_back(candidates[i].state);
  return posterior;
}

}  // namespace patina::detail
