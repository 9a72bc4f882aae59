// What the solvers of the forward equation are asked, and what they find.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "host/methods/pde/forward/layout.hpp"
#include "host/study/workings.hpp"

namespace patina::detail::pde {

/// The failure curve and the observed means are held to this times the tolerance.
inline constexpr double curve_leeway = 5;

/// So much of the mass may meet a formula that has no value. No simulation would be likely to.
inline constexpr double tolerated_lapse = 1e-8;

struct ForwardQuestion {
  std::vector<double> times{};      ///< of the curve: the study's, and more to draw it by
  std::vector<double> asked{};      ///< the study's
  std::vector<double> pictured{};   ///< at which the law of the state is wanted
  std::vector<double> landmarks{};  ///< a few of the study's; no mass is merged across them
  double end = HUGE_VAL;            ///< the horizon
  double time_scale = 1;
  double tolerance = 0;
  double effort = 1;     ///< the share of the usual limit on work
  bool insists = false;  ///< on a tolerance that the user gave, which is worth more work
};

/// One solution, as probabilities and their moments.
struct MassLedger {
  MassLedger() = default;
  MassLedger(const ProcessLayout& layout, const ForwardQuestion& question)
      : failed(question.times.size() + 1),
        heaviest(failed.size()),
        modes(layout.failures.size()),
        alive(layout.observed.empty() ? 0 : question.asked.size()),
        observed(alive.size() * layout.observed.size()),
        observed_sizes(observed.size()) {}

  /// Adds so many times the other's lives, and the ways in which they ended.
  void add(const MassLedger& other, double factor);

  std::vector<double> failed{};  ///< up to each time from the one before; and last, after them all
  std::vector<double> heaviest{};  ///< of the nodes that make up each of those
  std::vector<double> modes{};
  std::vector<double> alive{};     ///< at each time asked, if anything is observed
  std::vector<double> observed{};  ///< by time and then by formula: its integral over what is alive
  std::vector<double> observed_sizes{};    ///< the same for its absolute value
  double lived = 0;                        ///< the mean of min(T, end)
  double survived = 0;                     ///< to the end
  double dropped = 0;                      ///< as negligible, or past the modes that are kept
  std::map<std::size_t, double> lapsed{};  ///< by message
};

/// What it could not follow.
double lost_mass(const MassLedger& ledger);

/// The mean of the solutions for each of their numbers, with its standard error.
std::vector<Estimate> averaged(const std::vector<std::vector<double>>& solutions);

/// Values of the shown formulas, each with its probability.
class LawSamples {
 public:
  LawSamples() = default;
  LawSamples(const ProcessLayout& layout, const ForwardQuestion& question)
      : formulas_(layout.shown.size()), samples_(question.pictured.size() * formulas_) {}

  void add(std::size_t time, std::size_t formula, double value, double mass) {
    if (std::isfinite(value) && mass > 0)
      samples_[time * formulas_ + formula].emplace_back(value, mass);
  }

  void add(const LawSamples& other);

  std::vector<MovingLaw> laws(const ProcessLayout& layout, const ForwardQuestion& question);

 private:
  std::size_t formulas_ = 0;
  std::vector<std::vector<std::pair<double, double>>> samples_;
};

/// A solution as the numbers that a result gives, in one list so that they can be treated alike.
class AnswerSheet {
 public:
  AnswerSheet(const ProcessLayout& layout, const ForwardQuestion& question)
      : first_mode(question.times.size()),
        first_observed(first_mode + layout.failures.size()),
        mean(first_observed + layout.observed.size() * question.asked.size()),
        survival(mean + 1),
        size(survival + 1) {}

  bool is_probability(std::size_t i) const { return i < first_observed || i == survival; }

  /// A mean among no survivors is NaN.
  std::vector<double> numbers_of(const MassLedger& ledger) const;

  std::size_t first_mode, first_observed, mean, survival, size;  ///< the curve comes first
};

struct ForwardSolution {
  std::vector<Estimate> estimates{};  ///< as an `AnswerSheet` orders them
  MassLedger ledger{};                ///< of one of the finest solutions
  bool converged = false;
  bool reaches_end = true;  ///< or else it stops at the last time, and has no mean
  std::string details{};
  std::map<std::string, std::uint64_t> sizes{};
  std::string grid{};  ///< which of them is refined; empty if none is
  std::vector<std::pair<std::uint64_t, std::vector<Estimate>>> coarser{};
  std::vector<MovingLaw> laws{};
};

}  // namespace patina::detail::pde
