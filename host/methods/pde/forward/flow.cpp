#include "host/methods/pde/forward/flow.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/pde/forward/collocation.hpp"

namespace patina::detail::pde {
namespace {

constexpr std::size_t most_steps_a_stretch = 2'000;
constexpr double most_growth = 1e3;

/// A hazard that is far below this need not be right to so many digits.
constexpr double hazard_floor = 1e-6;

/// The truncation that shows a step to stay clear of a pole.
constexpr double near_pole = 1e-2;

/// A flow is tried for stiffness after so many steps. An implicit step must be so much longer.
constexpr std::size_t steps_before_stiff = 24;
constexpr double least_stiff_gain = 4;

}  // namespace

void FlowTracer::begin_piece() {
  values_.forget(Pace::with_flow);
  series_.fix_branches();
  series_.start_at(state_);
}

bool FlowTracer::is_regular() const {
  const auto is_finite = [this](int slot) { return std::isfinite(series_[slot](1)); };
  return std::ranges::all_of(series_.movers, is_finite, &TaylorExpansion::Mover::slot) &&
         std::ranges::all_of(series_.margins, is_finite);
}

/// What a mover's error is relative to: its size, or its change if it is far from 0 for that.
double FlowTracer::size_of(std::size_t mover, double value) const {
  if (mover + 1 == series_.movers.size()) return std::abs(value) + hazard_floor;
  const double start = steps_.empty() ? value : recorded(0, mover).term(0);
  return std::min(std::abs(value), 1e-5 * std::abs(value) + std::abs(value - start));
}

/// A variable that gathers speed, as t^1.5 does from 0, is measured against where it is going.
double FlowTracer::trusted_length(double longest) const {
  double length = longest;
  const auto limit = [&](int slot, double tolerance, double size) {
    if (series_[slot].degree > 1)
      length = trusted_step(series_[slot], std::min(length, most_growth), tolerance, size);
  };
  for (std::size_t i = 0; i < series_.movers.size(); ++i) {
    const Polynomial& own = series_[series_.movers[i].slot];
    const double ahead =
        own.term(1) * own.term(2) > 0 ? 1e-6 * std::abs(own.term(1)) * (time_scale_ / unit_) : 0;
    limit(series_.movers[i].slot, tolerance_,
          size_of(i, own.term(0)) + std::min(ahead, 1e6 * std::abs(own.term(0))));
  }
  for (const int slot : series_.margins)
    limit(slot, tolerance_,
          std::abs(series_[slot].term(0)) + 1e-15 / tolerance_ * series_.size_behind(slot));
  for (const int slot : series_.quotients) limit(slot, near_pole, std::abs(series_[slot].term(0)));
  return length;
}

/// The series are `trusted` for so long. If an implicit step goes much further, they become its
/// own. Returns for how long they are then trusted.
double FlowTracer::stiff_length(double trusted, double longest) {
  const double least = least_stiff_gain * trusted * unit_;
  if (longest <= least) return trusted;
  std::vector<double> sizes;
  for (std::size_t i = 0; i < series_.movers.size(); ++i) {
    const double value = state_[series_.movers[i].column];
    sizes.push_back(size_of(i, value) + 1e-6 * std::max(peaks_[i], std::abs(value)));
  }
  for (double length = stiff_proposal_ > 0 ? stiff_proposal_ : 2 * least; length > least;) {
    length = std::min(length, longest);
    const CollocationStep step = collocate(series_, state_, unit_, length, sizes, tolerance_);
    const double growth = std::clamp(0.8 * std::pow(step.error, -1.0 / 6), 0.2, 5.0);
    if (step.error <= 1) {
      series_.expand_along(step.courses);
      is_implicit_ = true, unit_ = length, stiff_proposal_ = length * growth;
      return trusted_length(1);
    }
    length *= growth;
  }
  next_stiff_try_ =
      steps_.size() + (stiff_proposal_ > 0 ? 4 : steps_before_stiff + steps_.size() / 8);
  stiff_proposal_ = 0;
  return trusted;
}

/// Events of one instant are passed in one step.
FlowTracer::StepPlan FlowTracer::plan_step(double length, double left, double most_hazard) const {
  const auto with_slack = [this](double step) {
    return step + same_instant * (state_[0] / unit_ + step);
  };
  Polynomial room = series_[series_.movers.back().slot];
  for (double& term : room.terms) term = -term;
  room.term(0) += most_hazard;
  double first = std::min({length, left, first_descent(room, length)}), last = -1;
  const auto stop_at = [&](int slot) {
    const double root = first_descent(series_[slot], with_slack(first));
    if (root == HUGE_VAL) return;
    last = last <= with_slack(root) ? std::max(last, root) : root;
    first = std::min(first, root);
  };
  for (const int slot : series_.margins) stop_at(slot);
  for (const int slot : series_.roots) {
    if (series_[slot].term(1) < 0) stop_at(slot);
  }
  if (left <= with_slack(first)) return {std::max(left, last * (1 + 1e-15)), last >= 0, true};
  if (last < 0) return {first};
  return {std::min(last * (1 + 1e-15), left), true};
}

void FlowTracer::record(double length) {
  steps_.push_back({state_[0], state_.back(), unit_, length, false});
  for (std::size_t i = 0; const auto& mover : series_.movers) {
    history_.push_back(series_[mover.slot]);
    peaks_[i] = std::max(peaks_[i], std::abs(state_[mover.column]));
    ++i;
  }
}

/// A series can hide a term beyond its last, as that of t^20 does at 0; so the formulas must bear
/// it out at the step's end. If they do not, nothing has moved.
bool FlowTracer::take_step(double length) {
  record(length);
  expected_.clear();
  for (const int slot : series_.margins) {
    const Polynomial& own = series_[slot];
    expected_.insert(expected_.end(), {own(length), std::abs(own.term(0))});
  }
  const std::size_t step = steps_.size() - 1, count = series_.movers.size();
  for (std::size_t i = 0; i < count; ++i)
    state_[series_.movers[i].column] = recorded(step, i)(length);
  series_.start_at(state_);

  bool is_borne_out = true;
  const auto check = [&](double miss, double size, int slot, double factor) {
    if (!is_borne_out || std::abs(miss) <= 1e3 * tolerance_ * size) return;
    is_borne_out = slot >= 0 && std::abs(miss) <= 8 * factor * series_.rounding_of(slot) &&
                   std::isfinite(miss);
  };
  for (std::size_t i = 0; i < count; ++i) {
    const Polynomial& own = recorded(step, i);
    if (own.degree < series_order || is_implicit_) continue;
    const SeriesRef slope = series_.movers[i].slope;
    const double rise = own.slope_at(length) * length;
    check(series_.value_of(slope) * unit_ * length - rise, size_of(i, own.term(0)) + std::abs(rise),
          slope.slot, unit_ * length);
  }
  for (std::size_t i = 0; i < series_.margins.size(); ++i) {
    const int slot = series_.margins[i];
    check(series_[slot].term(0) - expected_[2 * i],
          expected_[2 * i + 1] + std::abs(expected_[2 * i]), slot, 1);
  }
  if (is_borne_out) return true;
  for (std::size_t i = 0; i < count; ++i)
    state_[series_.movers[i].column] = recorded(step, i).term(0);
  steps_.pop_back();
  history_.resize(step * count);
  series_.start_at(state_);
  return false;
}

/// Passes a point where the series fail, such as the start of a square root, or a margin that
/// rounding keeps them short of. It takes a tiny step of Euler's, which grows with each try.
bool FlowTracer::nudge(double left) {
  const bool is_bounded = std::ranges::all_of(series_.movers, [this](const auto& mover) {
    return std::isfinite(series_.value_of(mover.slope));
  });
  least_ = std::max({8 * least_, 2e-16 * elapsed_, (is_bounded ? 1e-18 : 1e-60) * time_scale_});
  if (least_ > 1e-3 * std::max(time_scale_, state_[0])) return false;
  unit_ = std::min(least_, left);
  steps_.push_back({state_[0], state_.back(), unit_, 1, false});
  for (const auto& mover : series_.movers) {
    const double slope = series_.value_of(mover.slope);
    history_.push_back({{state_[mover.column], std::isfinite(slope) ? slope * unit_ : 0}, 1});
    state_[mover.column] = history_.back()(1);
  }
  elapsed_ += unit_;
  return true;
}

bool FlowTracer::has_switched() const {
  return std::ranges::any_of(series_.margins,
                             [this](int slot) { return series_[slot].term(0) < 0; });
}

FlowEnd FlowTracer::follow(StateRow row, double until, double most_hazard) {
  state_.assign(row.begin(), row.end());
  state_.back() = elapsed_ = least_ = 0;
  steps_.clear(), history_.clear();
  stiff_proposal_ = 0, next_stiff_try_ = steps_before_stiff;
  peaks_.assign(layout_.moving.size() + 1, 0);
  unit_ = std::min(time_scale_, until - row[0]);
  values_.load(state_);
  begin_piece();
  const auto ending = [&](FlowEnd end) {
    std::copy(state_.begin(), state_.end() - 1, row.begin());
    return state_.back() < -tolerance_ ? FlowEnd::broken : end;
  };
  for (double longest = HUGE_VAL, last_reach = HUGE_VAL; steps_.size() < most_steps_a_stretch;) {
    const double left = until - state_[0], hazard_before = state_.back();
    series_.expand(unit_);
    is_implicit_ = false;
    double trusted = is_regular() ? trusted_length(std::min(longest, 2 * left) / unit_) : 0;
    if (trusted > 0 && steps_.size() >= next_stiff_try_)
      trusted = stiff_length(trusted, std::min(longest, 1.01 * left));
    const double least = std::max({least_, 1e-16 * elapsed_, 1e-70 * time_scale_});
    const bool has_series = trusted * unit_ > std::max(1e-16 * elapsed_, 1e-70 * time_scale_);
    StepPlan plan = has_series ? plan_step(trusted, left / unit_, most_hazard) : StepPlan{0, true};
    if (plan.is_at_margin && !plan.is_at_end && plan.length * unit_ <= least) {
      const double usual = unit_;
      if (!nudge(left)) return ending(FlowEnd::broken);
      plan.is_at_end = unit_ == left;
      if (has_series) unit_ = usual;
    } else if (take_step(plan.length)) {
      elapsed_ += plan.length * unit_;
      // A margin that is still as far off after a step to it is lost in rounding.
      least_ = plan.is_at_margin && !has_switched() && last_reach < 1e-4 * time_scale_ &&
                       std::abs(plan.length * unit_ / last_reach - 1) < 0.01
                   ? 1.1 * last_reach
                   : 0;
      last_reach = plan.is_at_margin && !has_switched() ? plan.length * unit_ : HUGE_VAL;
      steps_.back().ends_at_switch = plan.is_at_margin;
      unit_ *= trusted;
    } else {
      longest = std::min(plan.length, trusted) * unit_ / 3;
      continue;
    }
    longest = HUGE_VAL;
    if (plan.is_at_end || state_[0] >= until) {
      if (!plan.is_at_margin || state_[0] < until) state_[0] = until;
      return ending(FlowEnd::time);
    }
    if (state_.back() < hazard_before - 1e3 * tolerance_) return ending(FlowEnd::broken);
    if (plan.is_at_margin || has_switched()) {
      values_.forget(Pace::with_flow);
      if (values_.holds(layout_.any_event)) return ending(FlowEnd::event);
      begin_piece();
    }
    if (state_.back() >= 0.999 * most_hazard) break;
  }
  return ending(FlowEnd::pause);
}

std::size_t FlowTracer::step_at(double time) const {
  return static_cast<std::size_t>(
             std::ranges::upper_bound(steps_.begin() + 1, steps_.end(), time, {}, &FlowStep::time) -
             steps_.begin()) -
         1;
}

void FlowTracer::move_within(std::size_t step, double offset, StateRow row) const {
  for (std::size_t i = 0; i < layout_.moving.size(); ++i)
    row[layout_.moving[i]] = recorded(step, i)(offset);
}

double FlowTracer::hazard_at(double time) const {
  const std::size_t step = step_at(time);
  return recorded(
      step, layout_.moving.size())(std::max(time - steps_[step].time, 0.0) / steps_[step].unit);
}

double FlowTracer::move_to_time(double time, StateRow row) const {
  const std::size_t step = step_at(time);
  move_within(step, std::max(time - steps_[step].time, 0.0) / steps_[step].unit, row);
  row[0] = time;
  return hazard_at(time);
}

std::pair<std::size_t, double> FlowTracer::place_of_hazard(double hazard) const {
  const auto after =
      std::ranges::upper_bound(steps_.begin() + 1, steps_.end(), hazard, {}, &FlowStep::hazard);
  const auto step = static_cast<std::size_t>(after - steps_.begin()) - 1;
  return {step, solve_within(recorded(step, layout_.moving.size()), hazard, steps_[step].length)};
}

double FlowTracer::time_at(double hazard) const {
  const auto [step, offset] = place_of_hazard(hazard);
  return steps_[step].time + offset * steps_[step].unit;
}

void FlowTracer::move_to_hazard(double hazard, StateRow row) const {
  const auto [step, offset] = place_of_hazard(hazard);
  move_within(step, offset, row);
}

}  // namespace patina::detail::pde
