// Advances the law of a Markov chain.
#pragma once

#include <vector>

#include "host/methods/pde/forward/evaluator.hpp"
#include "host/methods/pde/forward/question.hpp"
#include "host/methods/pde/forward/resolvent.hpp"

namespace patina::detail::pde {

inline constexpr double most_multiplications = 6e10;

class ChainStepper {
 public:
  ChainStepper(const ProcessLayout& layout, const ModeGraph& chain, const ForwardQuestion& question,
               const Control& control);

  /// Puts it at time 0.
  void restart();

  /// In so many equal parts, where that matters: where the rates vary, or are too fast to
  /// uniformize.
  void advance(double from, double to, int parts);

  /// Makes the jumps of the date after `since`. False if the graph does not have them.
  bool pass_date(double since);

  /// For a chain with constant rates and no dates: lets all its mass fail. False if its `work` has
  /// come to the most first.
  bool exhaust(double most_work);

  double alive() const;

  /// Loads a mode into `values`, with the means of its passengers.
  void load(std::size_t mode, double time);

  double work() const { return work_ + resolvent_.work; }

  /// The mass of each target of the graph; and the same again times each passenger.
  std::vector<double> law;
  StateEvaluator values;
  bool is_exact = true;      ///< so far, whatever the parts
  bool is_symmetric = true;  ///< its error has only even powers of their length
  bool is_patient = true;    ///< a solution in which this turns false is void
  double rounding = 0;       ///< a bound on the relative error that it has gathered

 private:
  void set_rates(double time);
  void move(const ModeMoves& moves, std::span<const double> weights, double scale,
            std::span<const double> kept, const std::vector<double>& from, std::vector<double>& to);
  double least_of_note() const;
  void uniformize(double length);
  double change_since(const std::vector<double>& before) const;
  void decay(double length);
  bool waits_to_settle() const;

  /// False if it has run out of patience on the way, and has gone only a part of it.
  bool uniformize_until_settled(double length);
  void step_implicitly(double length);

  const ProcessLayout& layout_;
  const ModeGraph& chain_;
  const Control& control_;
  std::size_t passengers_;
  Resolvent resolvent_;
  std::vector<double> row_, rates_, outflows_, drifts_, zeros_;
  std::vector<double> growths_;  ///< of the passengers' means, once the law has settled
  double fastest_ = 0, factorised_for_ = 0, work_ = 0, waited_ = 0;
  bool has_settled_ = false;
  bool is_all_affordable_ = false;  ///< by uniformization, even if the law never settles
};

}  // namespace patina::detail::pde
