#include "host/methods/sampling/guided/worth_fit.hpp"

#include <algorithm>

#include "host/methods/sampling/guided/worth_tree.hpp"

namespace patina::detail::sampling {
namespace {

// A level is at least so likely beside the last: if paths of like weight have reached it, or else.
constexpr double boldest_step = 1e-3, cautious_step = 0.03;
constexpr double paths_at_level = 100, fewest_effective_arrivals = 24;

/// The share of a leg's return that is what its copies went on to earn. The rest is the worth of
/// the state that it reached, which is less noisy and less true.
constexpr double share_of_future = 0.6;
constexpr int smoothing_fits = 2;

constexpr double hope_for_cells = 0.25;
constexpr std::size_t most_fitted_visits = 30'000;

/// The weight above which arrivals are cut, so that they are worth enough paths to learn from.
double heaviest_counted(std::vector<double> weights) {
  std::ranges::sort(weights);
  double cap = weights.empty() ? 0 : weights.front(), sum = 0, squares = 0;
  for (auto heavier = static_cast<double>(weights.size()); const double weight : weights) {
    const double all = sum + heavier * weight, all_squares = squares + heavier * weight * weight;
    if (all * all >= fewest_effective_arrivals * all_squares) cap = weight;
    sum += weight, squares += weight * weight, --heavier;
  }
  return cap;
}

class ReturnSweep {
 public:
  ReturnSweep(const WalkHistory& history, double level)
      : returns(history.legs.size()),
        history_(history),
        width_(history.features.size() / history.legs.size()),
        visits_(history.legs.size()) {
    std::vector<double> arrivals;
    for (std::size_t i = 0; const WalkedLeg& leg : history.legs) {
      const auto earlier = static_cast<std::size_t>(leg.earlier);
      const bool is_beyond = leg.earlier >= 0 && stages_[earlier] != on_its_way;
      stages_.push_back(is_beyond ? beyond : leg.margin <= level ? arrived : on_its_way);
      if (stages_[i++] == arrived) arrivals.push_back(leg.weight);
      if (leg.earlier >= 0 && !is_beyond) visits_[earlier].weight += leg.weight_before;
    }
    cap_ = heaviest_counted(std::move(arrivals));
  }

  /// From the last legs to the first. Without a tree, returns are what was really earned.
  void sweep(const WorthTree* tree) {
    for (StateVisit& visit : visits_) visit.reward = 0;
    for (std::size_t i = returns.size(); i-- > 0;) {
      const WalkedLeg& leg = history_.legs[i];
      double& own = returns[i];
      own = stages_[i] == beyond    ? NAN
            : stages_[i] == arrived ? std::min(leg.weight, cap_)
                                    : visits_[i].reward;
      if (stages_[i] == on_its_way && leg.has_paused && tree != nullptr) {
        const double worth = tree->worth[tree->cell_of(&history_.features[i * width_])];
        own = share_of_future * own + (1 - share_of_future) * leg.weight * worth;
      }
      if (leg.earlier >= 0 && stages_[i] != beyond)
        visits_[static_cast<std::size_t>(leg.earlier)].reward += own;
    }
  }

  /// Of too many states it keeps the few that have earned much, and some that stand for the others.
  void choose_states() {
    double count = 0, earned = 0;
    for (const StateVisit& visit : visits_)
      count += visit.weight > 0 ? 1 : 0, earned += visit.reward;
    const double share = most_fitted_visits / count;
    for (std::uint32_t i = 0; i < visits_.size(); ++i) {
      const double chance =
          std::min(share * std::max(1.0, visits_[i].reward * count / earned / 2), 1.0);
      if (visits_[i].weight > 0 && static_cast<double>(mixed(0, i) >> 11) * 0x1p-53 < chance)
        rows.push_back(i), scales_.push_back(1 / chance);
    }
  }

  std::vector<StateVisit> chosen_visits() const {
    std::vector<StateVisit> chosen;
    chosen.reserve(rows.size());
    for (std::size_t i = 0; const std::uint32_t row : rows)
      chosen.push_back({visits_[row].weight * scales_[i], visits_[row].reward * scales_[i]}), ++i;
    return chosen;
  }

  std::size_t width() const { return width_; }

  std::vector<double> returns;
  std::vector<std::uint32_t> rows;  ///< of the chosen states

 private:
  enum LegStage : std::uint8_t { on_its_way, arrived, beyond };

  const WalkHistory& history_;
  std::size_t width_;
  std::vector<StateVisit> visits_;  ///< of the state at the end of each leg
  std::vector<LegStage> stages_;
  std::vector<double> scales_;
  double cap_ = 0;
};

}  // namespace

MarginLevel next_level(const WalkHistory& history, double last) {
  std::vector<std::pair<float, double>> ends;
  double at_last = 0;
  for (const WalkedLeg& leg : history.legs) {
    if (leg.has_paused || !(leg.margin <= last && leg.weight > 0)) continue;
    ends.emplace_back(leg.margin, leg.weight), at_last += leg.weight;
  }
  std::ranges::sort(ends);
  MarginLevel found{last, at_last};
  double weight = 0, squares = 0;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    weight += ends[i].second, squares += ends[i].second * ends[i].second;
    if (i + 1 < ends.size() && ends[i + 1].first == ends[i].first) continue;
    // Where many share a margin, as discrete states do, the level is the step before them.
    if (weight > 0.7 * at_last && found.margin < last) break;
    if (i + 1 == ends.size() && ends[i].first != failed_margin) break;
    found = {ends[i].first, weight, static_cast<double>(i + 1), weight * weight / squares};
    const bool is_even = weight * weight >= fewest_effective_arrivals * squares;
    if (static_cast<double>(i) >= paths_at_level &&
        weight >= (is_even ? boldest_step : cautious_step) * at_last)
      break;
  }
  return found;
}

WorthFit fit_worth(const WalkHistory& history, double level) {
  ReturnSweep sweep(history, level);
  sweep.sweep(nullptr);
  sweep.choose_states();
  if (sweep.rows.empty()) return {{}, std::move(sweep.returns)};
  const WorthRegression regression(history.features, sweep.width(), sweep.rows);
  for (int fit = 0; fit < smoothing_fits; ++fit) {
    const WorthTree tree = regression.fit(sweep.chosen_visits(), 0);
    sweep.sweep(&tree);
  }
  return {regression.fit(sweep.chosen_visits(), hope_for_cells), std::move(sweep.returns)};
}

}  // namespace patina::detail::sampling
