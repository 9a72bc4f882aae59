// Compiles a model from formulas to a program that follows its paths. docs/methods/simulation.md
// gives the method: steps that cannot hide an event, Newton's method to locate one, and thinning.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "host/models/pdmp/stepping/checks.hpp"
#include "host/models/pdmp/stepping/guard.hpp"
#include "host/models/pdmp/stepping/motion.hpp"
#include "host/models/pdmp/stepping/pauses.hpp"
#include "kernels/core/path.hpp"
#include "patina/options.hpp"

namespace patina::detail::formula {

/// What a program that explains its faults reports after each `EndValue`. The variables follow.
enum ExplainedValue : std::uint32_t {
  end_culprit = end_value_count,
  end_wrong_value,
  end_age,
  end_first_variable
};

/// The first value of a traced point. The time and what is traced follow.
enum class Sight { start, flow, jump };

class Guidance;

/// What a program does besides following the model, in formulas of its fields.
struct Additions {
  enum Start { anew, resumed };

  Start start = anew;  ///< or from fields that the caller gives: the time, variables and dates
  bool jumps = true;   ///< or else it follows one flow for as long as it lasts
  bool explains = false;
  std::optional<std::vector<Expr>> traced{};  ///< at points along the path
  std::optional<Term> failure_cause{};        ///< for all modes, in place of their numbers

  /// If it is set, a path that lasts to the horizon ends with minus this in place of its time, and
  /// one that is unfinished or at fault with infinity. Its stays are then its blocks of draws.
  std::optional<Expr> margin{};

  Frame at_start{}, at_jump{}, after_flowing{};
  std::vector<Expr> guards{};  ///< conditions that a path must stop for
  std::vector<Expr> stops{};   ///< and times

  /// For a path that has stopped: taken before it can fail, before a forced jump, or after them.
  std::vector<Route> at_once{}, before_jumps{}, after_jumps{};
  std::vector<Expr> reported{};  ///< with every end, last

  std::optional<Pauses> pauses{};
  const Guidance* guidance = nullptr;

  /// Called once all phases are written, and before they are cut into legs.
  std::function<void()> rewrite{};
};

class Stepper {
 public:
  Stepper(const PdmpSpec& model, Precision precision);

  /// A route to the end of a path.
  Route ending(Expr when, Term time, Term cause, Term payoff = 0.0);

  /// One for a path that fails any of the checks.
  Route fault(Expr when, const Checks& checks, Frame frame = {});

  /// For a `when` that is an order to discrete variables: the condition that it would change one.
  std::optional<Expr> change_by_order(const PdmpSpec::Jump& jump);

  Expr of(const Formula& formula) { return {&machine.graph, formula.node}; }

  /// All that the jump works out.
  std::vector<Expr> values_of(const PdmpSpec::Jump& jump);

  Program finish();

  /// The fields that hold draws for the next random jump: an exponential and a uniform one.
  std::array<Expr, 2> next_jump() const { return {budget_, pick_}; }

  const PdmpSpec& spec;
  Machine machine;
  Motion motion;
  const PhaseId start, step, settle;  ///< `settle` decides what a path that has stopped does next
  const Expr stays;                   ///< begun so far
  const Expr steps;                   ///< tried so far
  const Expr guessed_time;            ///< that it has spent on tangents, where no step could go
  std::vector<Expr> dates_passed;     ///< for each jump that has dates, in their order
  std::vector<Expr> seen;             ///< the variables that a watcher of the system can see
  std::vector<Culprit> culprits;
  Additions additions;

 private:
  struct JumpPlan {
    const PdmpSpec::Jump* given;
    PhaseId phase;
    std::optional<Expr> rate{}, condition{}, date{}, dates_passed{};
    std::optional<Expr> true_rate{};  ///< if `rate` is tilted
  };

  // In stepper.cpp: what happens at an instant.
  void plan_jumps();
  const JumpPlan* steady_jump() const;  ///< the only random one, if no stay needs steps for it
  Expr takes_no_route(PhaseId phase);   ///< of those so far
  Expr next_date(const PdmpSpec::Calendar& calendar, Expr passed);
  Expr is_due(const JumpPlan& jump);  ///< of one that is forced
  Checks checked_ranges(std::span<const Formula> formulas);
  bool is_finite_always(Expr formula) const;
  Expr has_event();  ///< a failure or a forced jump is due
  Checks new_checks() { return {machine.graph, culprits}; }
  Frame with_fresh_draws(PhaseId phase, Frame frame);
  void trace(PhaseId phase, Expr when, Sight sight, const Frame& frame);
  void write_settle();
  void settle_within(PhaseId phase, const Frame& frame);  ///< without a visit to `settle`
  Expr first_proposal(const Frame& frame);
  void write_start();
  Frame assigned_by(const JumpPlan& jump, const Frame& before, Checks& checks);
  Frame add_jump(const JumpPlan& jump, Expr when, const Frame& before, bool is_after_plain_stay);
  Expr after_plain_stay(Expr condition, const Frame& end);
  void write_jump(const JumpPlan& jump);
  std::size_t place_of(const JumpPlan& jump) const;
  void tilt_rates();
  void pause_after(PhaseId phase, const Frame& frame);

  // In stepping.cpp: how time passes.
  void add_guards();
  void add_guard(Expr condition, bool is_of_jump);
  void write_flow();
  void trace_step(PhaseId phase, Expr when, const Motion::Step& trial, const Frame& before);
  Route plain_stay(PhaseId phase, const JumpPlan& jump, const Frame& before);
  void write_step(PhaseId phase, std::optional<PhaseId> fallback);
  void add_random_jumps(PhaseId phase, Expr when, Expr pick, const Frame& frame);
  void write_candidate();
  Expr correction_at(const Frame& state);
  void write_locate(PhaseId phase, int bare_tries, PhaseId again);
  void write_rate_check();
  void write_stall();
  Expr next_stop();
  Expr room_for_step();
  Expr coincidence() const;
  Expr total_rate();
  Expr true_total_rate();
  Expr candidate_rate();                        ///< that thinning bounds
  Expr least_rate(const PdmpSpec::Jump& jump);  ///< of its units
  std::ptrdiff_t random_jumps() const;
  Expr rates_are_sound(Motion::Step& trial);
  Checks checked_rates(const Frame& frame);
  Frame flowed(const Frame& state, Expr offset);
  Frame bracketing(Frame frame, Expr upper, Expr guess) const;

  /// With more kinds of jump, a phase would not repay its own copy of the tests of `settle`.
  static constexpr std::size_t few_jumps = 16;

  const PhaseId locate_, candidate_, rate_check_, stall_;
  const Expr proposal_;  ///< for the length of the next step
  const Expr budget_;    ///< the hazard until the next jump, or with thinning the next candidate
  const Expr pick_;      ///< a uniform draw that chooses among constant rates
  const Expr turn_, at_this_instant_;
  const Expr offset_, lower_, upper_, tries_, bound_;  ///< within a step
  const Expr culprit_, wrong_value_;
  const double epsilon_;
  std::vector<JumpPlan> jumps_;
  std::vector<Guard> guards_, curved_guards_;  ///< all, and those that are not linear in time
  std::vector<std::pair<Guard, bool>> linear_guards_;  ///< and whether each must surely hold
  std::set<NodeId> guarded_;
  bool thins_ = false;
  bool counts_turns_ = false;  ///< as it takes more blocks of draws than it has stays
};

}  // namespace patina::detail::formula
