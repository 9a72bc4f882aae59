#include "host/methods/pde/forward/flow.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail::pde {
namespace {

constexpr std::size_t most_steps_a_stretch = 2'000;
constexpr double most_growth = 1e3;

/// A hazard that is far below this need not be right to so many digits.
constexpr double hazard_floor = 1e-6;

/// The truncation that shows a step to stay clear of a pole.
constexpr double near_pole = 1e-2;

}  // namespace

void FlowTracer::begin_piece() {
  values_.forget(Pace::with_flow);
  series_.fix_branches();
  series_.start_at(state_);
}

bool FlowTracer::is_regular() const {
  const auto is_finite = [this](const auto& watched) {
    const Polynomial& series = series_[watched.slot];
    return std::isfinite(series(1));
  };
  return std::ranges::all_of(series_.movers, is_finite) &&
         std::ranges::all_of(series_.margins, is_finite);
}

/// A variable that gathers speed, as t^1.5 does from 0, is measured against where it is going.
double FlowTracer::trusted_length(double longest) const {
  double length = longest;
  const auto limit = [&](int slot, double tolerance, double floor) {
    if (series_[slot].degree > 1)
      length = trusted_step(series_[slot], std::min(length, most_growth), tolerance, floor);
  };
  for (const auto& mover : series_.movers) {
    const Polynomial& own = series_[mover.slot];
    const double ahead =
        own.term(1) * own.term(2) > 0 ? 1e-6 * std::abs(own.term(1)) * (time_scale_ / unit_) : 0;
    limit(mover.slot, tolerance_,
          &mover == &series_.movers.back() ? hazard_floor
                                           : std::min(ahead, 1e6 * std::abs(own.term(0))));
  }
  for (const auto& margin : series_.margins)
    limit(margin.slot, tolerance_, 1e-6 * series_.size_behind(margin.slot));
  for (const int slot : series_.quotients) limit(slot, near_pole, 0);
  return length;
}

/// Events of one instant are passed in one step.
FlowTracer::StepPlan FlowTracer::plan_step(double length, double left, double most_hazard) const {
  const auto with_slack = [this](double step) {
    return step + same_instant * (state_[0] / unit_ + step);
  };
  Polynomial room = series_[series_.movers.back().slot];
  for (double& term : room.terms) term = -term;
  room.term(0) += most_hazard;
  double first = std::min(length, first_descent(room, length)), last = -1;
  for (const auto& margin : series_.margins) {
    const double root = first_descent(series_[margin.slot], with_slack(first));
    if (root == HUGE_VAL) continue;
    last = last <= with_slack(root) ? std::max(last, root) : root;
    first = std::min(first, root);
  }
  if (left <= with_slack(first)) return {std::max(left, last * (1 + 1e-15)), last >= 0, true};
  if (last < 0) return {first};
  return {std::min(std::max(last * (1 + 1e-15), least_ / unit_), left), true};
}

void FlowTracer::record(double length) {
  steps_.push_back({state_[0], state_.back(), unit_, length, false});
  for (const auto& mover : series_.movers) history_.push_back(series_[mover.slot]);
}

/// A series can hide a term beyond its last, as that of t^20 does at 0; so the formulas must bear
/// it out at the step's end. If they do not, nothing has moved.
bool FlowTracer::take_step(double length) {
  record(length);
  expected_.clear();
  for (const auto& margin : series_.margins) {
    const Polynomial& own = series_[margin.slot];
    expected_.insert(expected_.end(),
                     {own(length), std::abs(own.term(0)) + series_.size_behind(margin.slot)});
  }
  const std::size_t step = steps_.size() - 1, count = series_.movers.size();
  for (std::size_t i = 0; i < count; ++i)
    state_[series_.movers[i].column] = recorded(step, i)(length);
  series_.start_at(state_);

  const double allowed = 1e3 * tolerance_;
  bool is_borne_out = true;
  for (std::size_t i = 0; i < count; ++i) {
    const Polynomial& own = recorded(step, i);
    if (own.degree < series_order) continue;
    const double rise = own.slope_at(length) * length,
                 found = series_.value_of(series_.movers[i].slope) * unit_ * length;
    const double size =
        std::abs(own.term(0)) + std::abs(rise) + (i + 1 == count ? hazard_floor : 0);
    is_borne_out = is_borne_out && std::abs(found - rise) <= allowed * size;
  }
  for (std::size_t i = 0; i < series_.margins.size(); ++i) {
    const double value = expected_[2 * i], found = series_[series_.margins[i].slot].term(0);
    is_borne_out = is_borne_out &&
                   std::abs(found - value) <= allowed * (expected_[2 * i + 1] + std::abs(value));
  }
  if (is_borne_out) return true;
  for (std::size_t i = 0; i < count; ++i)
    state_[series_.movers[i].column] = recorded(step, i).term(0);
  steps_.pop_back();
  history_.resize(step * count);
  series_.start_at(state_);
  return false;
}

/// Passes a point where the series fail, such as the start of a square root, by a tiny step of
/// Euler's that grows with each try.
bool FlowTracer::nudge(double left) {
  const bool is_bounded = std::ranges::all_of(series_.movers, [this](const auto& mover) {
    return std::isfinite(series_.value_of(mover.slope));
  });
  least_ = std::max({32 * least_, 1e-15 * elapsed_, (is_bounded ? 1e-18 : 1e-60) * time_scale_});
  if (least_ > 1e-6 * std::max(time_scale_, state_[0])) return false;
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
  return std::ranges::any_of(
      series_.margins, [this](const auto& margin) { return series_[margin.slot].term(0) < 0; });
}

FlowEnd FlowTracer::follow(StateRow row, double until, double most_hazard) {
  state_.assign(row.begin(), row.end());
  state_.back() = elapsed_ = least_ = 0;
  steps_.clear(), history_.clear();
  unit_ = std::min(time_scale_, until - row[0]);
  values_.load(state_);
  begin_piece();
  const auto ending = [&](FlowEnd end) {
    std::copy(state_.begin(), state_.end() - 1, row.begin());
    return state_.back() < -tolerance_ ? FlowEnd::broken : end;
  };
  for (double longest = HUGE_VAL; steps_.size() < most_steps_a_stretch;) {
    const double left = until - state_[0], hazard_before = state_.back();
    series_.expand(unit_);
    const double trusted = is_regular() ? trusted_length(std::min(longest, 2 * left) / unit_) : 0;
    StepPlan plan{0, true};
    if (!(trusted * unit_ > std::max(1e-16 * elapsed_, 1e-70 * time_scale_))) {
      if (!nudge(left)) return ending(FlowEnd::broken);
      plan.is_at_end = unit_ == left;
    } else {
      plan = plan_step(trusted, left / unit_, most_hazard);
      if (!take_step(plan.length)) {
        longest = std::min(plan.length, trusted) * unit_ / 3;
        continue;
      }
      const double taken = plan.length * unit_;
      elapsed_ += taken;
      // Where rounding leaves a step short of a margin, the next is longer.
      const double scale = std::max(elapsed_, std::min(unit_, time_scale_));
      const bool is_stuck = plan.is_at_margin && (!has_switched() || taken < 1e-13 * scale);
      least_ = is_stuck ? std::max(4 * least_, 1e-16 * scale) : 0;
      steps_.back().ends_at_switch = plan.is_at_margin;
      unit_ *= trusted;
    }
    longest = HUGE_VAL;
    if (plan.is_at_end || state_[0] >= until) return state_[0] = until, ending(FlowEnd::time);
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

void FlowTracer::move_to_hazard(double hazard, StateRow row) const {
  const auto step =
      static_cast<std::size_t>(std::ranges::upper_bound(steps_.begin() + 1, steps_.end(), hazard,
                                                        {}, &FlowStep::hazard) -
                               steps_.begin()) -
      1;
  move_within(
      step, solve_within(recorded(step, layout_.moving.size()), hazard, steps_[step].length), row);
}

}  // namespace patina::detail::pde
