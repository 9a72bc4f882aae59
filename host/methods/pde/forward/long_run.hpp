// The end of lives that go on for many jumps past the study's last time. Where the process does not
// depend on the time, but for periodic dates, the law of the survivors settles to a
// quasi-stationary one. What is left is then a geometric series.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/methods/pde/forward/question.hpp"

namespace patina::detail::pde {

class LongRun {
 public:
  /// Empty if the process or the question does not allow it.
  static std::optional<LongRun> of(const ProcessLayout& layout, const ForwardQuestion& question);

  /// Takes a row of the next generation. If that is past the last time, it sets its clock back as
  /// far as makes no difference to its future, and books the time that it took off.
  void fold(StateRow row, MassLedger& gains);

  /// Ends a generation. `gains` are what was booked on the way to it.
  void note(MassLedger gains);

  /// The number of generations since all the mass passed the last time.
  std::size_t length() const { return history_.empty() ? 0 : history_.size() - 1; }

  /// Whether, in these solutions, the later half of the history is like the earlier.
  static bool have_settled(std::span<const LongRun* const> runs, double tolerance);

  /// Adds what the mass that is left would yet bring.
  void close(MassLedger& ledger) const;

 private:
  /// Sums over a generation's rows, each times its mass.
  struct GenerationSums {
    double mass = 0, time = 0;
    std::vector<double> moments{};  ///< of each column about `origin_`: the first, and the second
    MassLedger gains{};             ///< from this generation to the next
  };

  LongRun(std::size_t columns, double start, double period)
      : columns_(columns), start_(start), period_(period) {}

  /// Over the first or the second half, with smooth weights, for a unit of mass.
  GenerationSums average(std::size_t half) const;

  std::size_t columns_;
  double start_, period_;  ///< the period is 0 if no dates are left
  std::vector<double> origin_;
  GenerationSums next_;
  double early_mass_ = 0;  ///< of the next generation, before the start
  std::vector<GenerationSums> history_;
};

}  // namespace patina::detail::pde
