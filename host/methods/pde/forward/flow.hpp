// Follows a state along its flow up to the next event: by Taylor series, or by collocation where
// the flow is stiff.
#pragma once

#include <vector>

#include "host/methods/pde/forward/series.hpp"

namespace patina::detail::pde {

enum class FlowEnd {
  event,  ///< a failure, a lapse or a forced jump is due
  time,
  pause,   ///< for the hazard, or for the number of steps
  broken,  ///< a formula has no value, or a rate is negative
};

class FlowTracer {
 public:
  /// `tolerance` is the relative error of a step, and `time_scale` a time that the study asks
  /// about.
  FlowTracer(const ProcessLayout& layout, double tolerance, double time_scale)
      : layout_(layout),
        values_(layout),
        series_(layout, values_),
        tolerance_(tolerance),
        time_scale_(time_scale) {}

  /// Moves the row, whose mass it leaves as it is. What follows is about the stretch that it
  /// covered.
  FlowEnd follow(StateRow row, double until, double most_hazard);

  /// The integral of the total rate.
  double hazard() const { return state_.back(); }
  double hazard_at(double time) const;
  double time_at(double hazard) const;

  /// They set the columns that move. The first gives the hazard.
  double move_to_time(double time, StateRow row) const;
  void move_to_hazard(double hazard, StateRow row) const;

  struct FlowStep {
    double time, hazard;  ///< at its start
    double unit, length;  ///< of its series' time, and in that unit
    bool ends_at_switch;
  };

  std::uint64_t operations() const { return values_.operations + series_.operations; }
  const std::vector<FlowStep>& steps() const { return steps_; }

 private:
  struct StepPlan {
    double length;
    bool is_at_margin = false, is_at_end = false;
  };

  void begin_piece();
  bool is_regular() const;
  double size_of(std::size_t mover, double value) const;
  double trusted_length(double longest) const;
  double stiff_length(double trusted, double longest);
  StepPlan plan_step(double length, double left, double most_hazard) const;
  bool take_step(double length);
  bool nudge(double left);
  void record(double length);
  bool has_switched() const;
  std::size_t step_at(double time) const;

  /// The step, and the offset within it.
  std::pair<std::size_t, double> place_of_hazard(double hazard) const;
  const Polynomial& recorded(std::size_t step, std::size_t mover) const {
    return history_[step * (layout_.moving.size() + 1) + mover];
  }
  void move_within(std::size_t step, double offset, StateRow row) const;

  const ProcessLayout& layout_;
  StateEvaluator values_;
  TaylorExpansion series_;
  double tolerance_, time_scale_;

  std::vector<double> state_;  ///< with the hazard in place of the mass
  std::vector<double> expected_;
  double unit_ = 0, least_ = 0, elapsed_ = 0;
  double stiff_proposal_ = 0;       ///< the length of the next implicit step, while they are taken
  std::size_t next_stiff_try_ = 0;  ///< the step at which to try one
  bool is_implicit_ = false;        ///< the present step
  std::vector<double> peaks_;       ///< of each mover's size
  std::vector<FlowStep> steps_;
  std::vector<Polynomial> history_;  ///< of each step's movers
};

}  // namespace patina::detail::pde
