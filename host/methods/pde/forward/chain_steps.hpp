// Advances the law of a Markov chain.
#pragma once

#include <vector>

#include "host/methods/pde/forward/evaluator.hpp"
#include "host/methods/pde/forward/resolvent.hpp"

namespace patina::detail::pde {

class ChainStepper {
 public:
  ChainStepper(const ProcessLayout& layout, const ModeGraph& chain, const Control& control);

  /// Puts it at time 0.
  void restart();

  /// In so many equal parts, where that matters: where the rates vary, or are too fast to
  /// uniformize.
  void advance(double from, double to, int parts);

  /// Makes the jumps of the date after `since`. False if the graph does not have them.
  bool pass_date(double since);

  /// For a chain with constant rates and no dates: lets all its mass fail. False if it cannot be
  /// done in one solve, and then nothing has changed.
  bool exhaust();

  double alive() const;

  /// Of the moves that are possible.
  double slowest_rate() const;

  /// Loads a mode into `values`, with the means of its passengers.
  void load(std::size_t mode, double time);

  double work() const { return work_ + resolvent_.work; }

  /// The mass of each target of the graph; and the same again times each passenger.
  std::vector<double> law;
  StateEvaluator values;
  bool is_exact = true;      ///< so far, whatever the parts
  bool is_symmetric = true;  ///< its error has only even powers of their length
  double rounding = 0;       ///< a bound on the relative error that it has gathered

 private:
  void set_rates(double time);
  void move(const ModeMoves& moves, std::span<const double> weights, double scale,
            std::span<const double> kept, const std::vector<double>& from, std::vector<double>& to);
  void uniformize(double length);
  void step_implicitly(double length);

  const ProcessLayout& layout_;
  const ModeGraph& chain_;
  const Control& control_;
  std::size_t passengers_;
  Resolvent resolvent_;
  std::vector<double> row_, rates_, outflows_, drifts_, zeros_;
  double fastest_ = 0, factorised_for_ = 0, work_ = 0;
};

}  // namespace patina::detail::pde
