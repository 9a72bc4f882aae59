#include "host/methods/sampling/guided/learner.hpp"

#include <algorithm>
#include <utility>

namespace patina::detail::sampling {
namespace {

constexpr std::size_t walks_of_a_round = 4;
constexpr int most_learning_rounds = 40, most_stalls = 3, most_rounds_at_failure = 6;

constexpr Steering exploring{0.15, 2, 0.5}, splitting{0.4, 2, 0.1},
    tilting_alone{1e-3, HUGE_VAL, 0};

/// What a guide keeps for the unforeseen adds variance in each leg, so a long path keeps less.
TiltCaution caution_for(double legs, double boldness) {
  const double share = boldness * std::clamp(4 / legs, 0.01, 0.2);
  return {0.5 * boldness, share, share, 0.45 * boldness};
}

}  // namespace

GuideLearner::GuideLearner(const GuidedEngine& engine, const FailureAim& aim, std::uint64_t seed)
    : engine_(engine), seed_(seed), guide_{aim, exploring}, tilts_(engine.model) {}

Guide GuideLearner::guide(bool splits) const {
  Guide made = guide_;
  made.steering = splits ? splitting : tilting_alone;
  made.tilts = tilts_.table(made.aim, caution_for(engine_.legs_of_a_path, splits ? 0.2 : 0.1));
  return made;
}

WalkHistory GuideLearner::walk_round() {
  guide_.tilts = tilts_.table(
      guide_.aim, caution_for(engine_.legs_of_a_path, rounds_at_failure_ > 0 ? 0.5 : 1));
  const std::size_t each = engine_.roots / walks_of_a_round;
  const auto seed_of = [&](std::size_t i) {
    return mixed(seed_, walks_of_a_round * static_cast<std::size_t>(rounds_) + i);
  };
  std::vector<WalkHistory> histories(walks_of_a_round);
  std::vector<WalkOutcome> outcomes(walks_of_a_round);
  engine_.pool.for_each(walks_of_a_round, [&](std::size_t i, Population& members) {
    outcomes[i] = walk(members, engine_.model, guide_, each, seed_of(i), &histories[i]);
  });

  failures.clear();
  std::vector<double> by_root(engine_.roots);
  for (std::size_t i = 0; i < walks_of_a_round; ++i) {
    engine_.note(outcomes[i], guide_, each, seed_of(i));
    if (i > 0) histories.front().append(std::exchange(histories[i], {}));
    for (WeightedFailure failure : outcomes[i].failures) {
      by_root[i * each + failure.root] += failure.weight /= static_cast<double>(engine_.roots);
      failures.push_back(failure);
    }
  }
  Totals totals;
  for (const double estimate : by_root) totals.add(estimate);
  effective_roots_ = totals.squares > 0 ? totals.sum * totals.sum / totals.squares : 0;
  legs_for_unit_error = static_cast<double>(histories.front().legs.size()) / effective_roots_;
  return std::move(histories.front());
}

void GuideLearner::run_round() {
  const double effective_before = effective_roots_;
  const WalkHistory history = walk_round();
  const bool was_at_failure = guide_.level == failed_margin;
  const MarginLevel level = next_level(history, guide_.level);
  const bool has_stalled = !(level.weight > 0) || (!was_at_failure && level.margin == guide_.level);
  stalls_ = has_stalled ? stalls_ + 1 : 0;
  if (level.weight > 0) probability = level.weight / static_cast<double>(engine_.roots);
  if (!has_stalled) {
    WorthFit worth = fit_worth(history, level.margin);
    tilts_ = TiltFit(engine_.model, history, worth);
    guide_.level = level.margin, guide_.tree = std::move(worth.tree);
  }
  rounds_at_failure_ += guide_.level == failed_margin ? 1 : 0;
  const double share = effective_roots_ / static_cast<double>(engine_.roots);
  const bool has_settled = share > 0.08 || (rounds_at_failure_ > 2 && effective_roots_ > 40 &&
                                            effective_roots_ < 1.5 * effective_before);
  ++rounds_;
  if (was_at_failure && (has_settled || rounds_at_failure_ > most_rounds_at_failure)) {
    stage = found;
  } else if (guide_.level != failed_margin &&
             (stalls_ == most_stalls || rounds_ >= most_learning_rounds ||
              probability < negligible_probability)) {
    stage = lost;
  }
}

}  // namespace patina::detail::sampling
