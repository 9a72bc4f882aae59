#include "host/methods/sampling/guided/learner.hpp"

#include <algorithm>
#include <utility>

namespace patina::detail::sampling {
namespace {

constexpr std::size_t most_walks = 64;
constexpr double fewest_arrivals = 40, most_legs_of_a_round = 1e6;
constexpr int most_learning_rounds = 40, most_stalls = 3, most_rounds_at_failure = 6;
constexpr double fewest_telling_paths = 5;

constexpr Steering exploring{0.15, 2, 0.5}, splitting{0.4, 2, 0.1},
    tilting_alone{1e-3, HUGE_VAL, 0};

/// What a guide keeps for the unforeseen adds variance in each leg, so a long path keeps less.
TiltCaution caution_for(double legs, double boldness) {
  const double share = boldness * std::clamp(4 / legs, 0.01, 0.2);
  return {0.5 * boldness, share, share, 0.45 * boldness};
}

Steering steering_for(double legs, Steering steering) {
  steering.least_survival = std::clamp(2 / legs, 0.25, 0.7);
  return steering;
}

}  // namespace

GuideLearner::GuideLearner(const GuidedEngine& engine, const FailureAim& aim, std::uint64_t seed)
    : engine_(engine),
      seed_(seed),
      guide_{aim, steering_for(engine.legs_of_a_path, exploring)},
      tilts_(engine.model) {}

Guide GuideLearner::guide(bool splits) const {
  Guide made = guide_;
  made.steering = steering_for(engine_.legs_of_a_path, splits ? splitting : tilting_alone);
  made.tilts = tilts_.table(made.aim, caution_for(engine_.legs_of_a_path, splits ? 0.2 : 0.1));
  return made;
}

double GuideLearner::roots() const {
  return static_cast<double>(engine_.roots * walks_) / fewest_walks;
}

WalkHistory GuideLearner::walk_round() {
  guide_.tilts = tilts_.table(
      guide_.aim, caution_for(engine_.legs_of_a_path, rounds_at_failure_ > 0 ? 0.5 : 1));
  const std::size_t each = engine_.roots / fewest_walks;
  const auto seed_of = [&](std::size_t i) {
    return mixed(seed_, most_walks * static_cast<std::size_t>(rounds_) + i);
  };
  std::vector<WalkHistory> histories(walks_);
  std::vector<WalkOutcome> outcomes(walks_);
  engine_.pool.for_each(walks_, [&](std::size_t i, Population& members) {
    outcomes[i] = walk(members, engine_.model, guide_, each, seed_of(i), &histories[i]);
  });

  failures.clear();
  seen_by_way_.assign(engine_.model.ways, {});
  std::vector<double> by_root(each * walks_);
  for (std::size_t i = 0; i < walks_; ++i) {
    engine_.note(outcomes[i], guide_, each, seed_of(i));
    for (std::size_t way = 0; Totals & seen : seen_by_way_) seen += outcomes[i].by_way[way++];
    if (i > 0) histories.front().append(std::exchange(histories[i], {}));
    for (WeightedFailure failure : outcomes[i].failures) {
      by_root[i * each + failure.root] += failure.weight /= roots();
      failures.push_back(failure);
    }
  }
  Totals totals;
  for (const double estimate : by_root) totals.add(estimate);
  effective_roots_ = totals.squares > 0 ? totals.sum * totals.sum / totals.squares : 0;
  // So few roots have not shown the heaviest weights.
  const double doubt = 1 + std::pow(fewest_arrivals / effective_roots_, 2);
  legs_for_unit_error =
      doubt * static_cast<double>(histories.front().legs.size()) / effective_roots_;
  return std::move(histories.front());
}

void GuideLearner::take_over_from(const GuideLearner& other) {
  const bool is_on_its_way = stage == searching && guide_.level != failed_margin;
  if (other.stage != found || has_taken_over_ || is_on_its_way || &other == this) return;
  const Totals& seen = other.seen_by_way_[guide_.aim.way];
  const double chance = seen.sum / other.roots();
  if (seen.hits < 3 || (guide_.level == failed_margin && chance < 2 * probability)) return;
  guide_.level = failed_margin, guide_.tree = other.guide_.tree, tilts_ = other.tilts_;
  stage = searching, has_taken_over_ = true;
  probability = chance, effective_roots_ = 0;
  ceiling = std::max(ceiling, chance), stalls_ = rounds_at_failure_ = 0;
}

void GuideLearner::run_round() {
  const double effective_before = effective_roots_;
  const WalkHistory history = walk_round();
  const bool was_at_failure = guide_.level == failed_margin;
  const MarginLevel level = next_level(history, guide_.level);
  const bool is_thin =
      level.margin < guide_.level || was_at_failure ? level.paths < fewest_arrivals : stalls_ == 1;
  if (is_thin && walks_ < most_walks &&
      4 * static_cast<double>(history.legs.size()) <= most_legs_of_a_round) {
    walks_ *= 4, ++rounds_;  // a guide that is fitted to a few paths is worse than the last
    stalls_ += stalls_ == 1 ? 1 : 0;
    return;
  }
  const bool has_stalled = !(level.weight > 0) || (!was_at_failure && level.margin == guide_.level);
  stalls_ = has_stalled ? stalls_ + 1 : 0;
  if (level.weight > 0) probability = level.weight / roots();
  if (level.effective_paths >= fewest_telling_paths) ceiling = probability;
  if (!has_stalled) {
    WorthFit worth = fit_worth(history, level.margin);
    tilts_ = TiltFit(engine_.model, history, worth);
    guide_.level = level.margin, guide_.tree = std::move(worth.tree);
  }
  rounds_at_failure_ += guide_.level == failed_margin ? 1 : 0;
  const double share = effective_roots_ / roots();
  const bool has_settled = share > 0.08 || (rounds_at_failure_ > 2 && effective_roots_ > 40 &&
                                            effective_roots_ < 1.5 * effective_before);
  ++rounds_;
  if (was_at_failure && (has_settled || rounds_at_failure_ > most_rounds_at_failure)) {
    stage = found;
  } else if (guide_.level != failed_margin &&
             (stalls_ >= most_stalls || rounds_ >= most_learning_rounds ||
              probability < negligible_probability)) {
    stage = lost;
  }
}

}  // namespace patina::detail::sampling
