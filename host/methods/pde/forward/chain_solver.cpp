// Solves a Markov chain from its start to its end.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "host/base/control.hpp"
#include "host/base/words.hpp"
#include "host/methods/pde/forward/chain_steps.hpp"
#include "host/methods/pde/forward/flow.hpp"
#include "host/methods/pde/forward/solvers.hpp"

namespace patina::detail::pde {
namespace {

constexpr double chain_tolerance = 1e-6;
constexpr std::size_t highest_extrapolation = 6;
constexpr int most_parts = 1 << 16;

/// Less mass than this is no longer followed to its failure.
constexpr double spent = 1e-13;

/// The times between which a chain's rates are smooth, and change little. They are where the Taylor
/// series of some mode's total rate takes a step.
class RateMesh {
 public:
  RateMesh(const ProcessLayout& layout, const ModeGraph& chain, double time_scale)
      : layout_(layout), chain_(chain), flow_(layout, 1e-7, time_scale) {}

  /// The first after `time`, or else `end`.
  double next(double time, double end) {
    if (!chain_.depends_on_time) return end;
    if (end > reach_) extend(end);
    const auto found = times_.upper_bound(time * (1 + same_instant));
    return found != times_.end() && *found < end * (1 - same_instant) ? *found : end;
  }

 private:
  void extend(double end) {
    times_.insert({reach_, end});
    std::vector<double> row(layout_.width());
    for (const std::string& key : chain_.keys) {
      unpack_mode(layout_, key, row);
      row[0] = reach_;
      for (FlowEnd reason = FlowEnd::pause; reason == FlowEnd::pause;) {
        reason = flow_.follow(row, end, 1e300);
        for (const FlowTracer::FlowStep& step : flow_.steps())
          add(step.time, step.time + step.unit * step.length, step.ends_at_switch);
        if (times_.size() > most_dates) throw TooLarge("its rates change too often");
      }
    }
    reach_ = end;
  }

  void add(double start, double stop, bool is_switch) {
    const auto above = times_.upper_bound((start + stop) / 2);
    if (is_switch || (above != times_.end() && *above - *std::prev(above) > 2 * (stop - start)))
      times_.insert(stop);
  }

  const ProcessLayout& layout_;
  const ModeGraph& chain_;
  FlowTracer flow_;
  std::set<double> times_;
  double reach_ = 0;
};

/// One solution, with each interval in so many parts.
class ChainRun {
 public:
  ChainRun(const ProcessLayout& layout, const ModeGraph& chain, const ForwardQuestion& question,
           const Control& control)
      : stepper(layout, chain, question, control),
        layout_(layout),
        chain_(chain),
        question_(question),
        control_(control),
        mesh_(layout, chain, question.time_scale) {}

  MassLedger run(int parts) {
    const bool was_patient = stepper.is_patient;
    parts_ = parts, time_ = 0;
    stepper.restart();
    samples = {layout_, question_};
    MassLedger ledger(layout_, question_);
    mesh_.next(0, question_.end < HUGE_VAL ? question_.end : question_.times.back());
    for (std::size_t i = 0; i < question_.times.size(); ++i) {
      if (!march(question_.times[i])) throw TooLarge("it has too many dates");
      if (was_patient != stepper.is_patient) return run(parts);
      ledger.failed[i] = std::accumulate(stepper.law.data() + chain_.size(),
                                         stepper.law.data() + chain_.lived(), 0.0);
      observe(ledger);
    }
    std::adjacent_difference(ledger.failed.begin(), ledger.failed.end() - 1, ledger.failed.begin());
    if (question_.end < HUGE_VAL) march(question_.end);
    book(ledger);
    if (question_.end == HUGE_VAL) book_all_lives(ledger);
    return was_patient == stepper.is_patient ? ledger : run(parts);
  }

  bool has_work_left(double share) const {
    return stepper.work() < share * question_.effort * most_multiplications;
  }

  ChainStepper stepper;
  LawSamples samples;
  bool reaches_end = true;

 private:
  bool march(double end) {
    while (time_ < end) {
      throw_if_stopped(control_);
      if (!has_work_left(1))
        throw TooLarge("it has too many modes and jumps for the solver's limit on work");
      const double date = layout_.next_date(time_), stop = mesh_.next(time_, std::min(date, end));
      stepper.advance(time_, stop, parts_);
      if (date <= stop * (1 + same_instant) && !stepper.pass_date(time_)) return false;
      time_ = stop;
    }
    return true;
  }

  void book(MassLedger& ledger) const {
    const std::vector<double>& law = stepper.law;
    ledger.modes.assign(law.data() + chain_.size(), law.data() + chain_.lived());
    ledger.lived = law[chain_.lived()], ledger.dropped = law[chain_.dropped()],
    ledger.survived = stepper.alive();
    for (std::size_t sink = chain_.dropped() + 1; sink < chain_.targets; ++sink) {
      if (law[sink] > 0) ledger.lapsed[sink - chain_.dropped() - 1] = law[sink];
    }
  }

  void book_all_lives(MassLedger& ledger) {
    if (last_law_.empty()) {
      reaches_end = reaches_end && finish_lives() && std::isfinite(stepper.law[chain_.lived()]);
      if (layout_.calendars.empty() && !chain_.depends_on_time) last_law_ = stepper.law;
    } else {
      stepper.law = last_law_;
    }
    if (reaches_end) book(ledger), ledger.survived = 0;
  }

  void observe(MassLedger& ledger) {
    const auto place_in = [this](const std::vector<double>& times) {
      const auto found = std::ranges::lower_bound(times, time_);
      return found != times.end() && *found == time_
                 ? std::optional(static_cast<std::size_t>(found - times.begin()))
                 : std::nullopt;
    };
    const std::size_t formulas = layout_.observed.size();
    if (const auto i = place_in(question_.asked); i && formulas > 0) {
      ledger.alive[*i] = stepper.alive();
      for (std::size_t mode = 0; mode < chain_.size(); ++mode) {
        stepper.load(mode, time_);
        for (std::size_t k = 0; k < formulas && stepper.law[mode] > 0; ++k) {
          const double part = stepper.law[mode] * stepper.values(layout_.observed[k]);
          ledger.observed[*i * formulas + k] += part,
              ledger.observed_sizes[*i * formulas + k] += std::abs(part);
        }
      }
    }
    if (const auto i = place_in(question_.pictured)) picture(*i);
  }

  void picture(std::size_t place) {
    std::vector<std::map<double, double>> masses(layout_.shown.size());
    const double least = 1e-4 * stepper.alive() / static_cast<double>(chain_.size());
    for (std::size_t mode = 0; mode < chain_.size(); ++mode) {
      if (chain_.size() > 1'000 && !(stepper.law[mode] > least)) continue;
      stepper.load(mode, time_);
      for (std::size_t k = 0; k < masses.size(); ++k)
        masses[k][stepper.values(layout_.shown[k].value)] += stepper.law[mode];
    }
    for (std::size_t k = 0; k < masses.size(); ++k) {
      for (const auto& [value, mass] : masses[k]) samples.add(place, k, value, mass);
    }
  }

  /// The time after which the chain does the same again, once its last single date is past; 0 if
  /// none.
  double period() const {
    const std::optional<double> of_dates = layout_.period_of_dates();
    return chain_.depends_on_time ? 0 : of_dates.value_or(0);
  }

  /// Once the law keeps its shape from one period to the next, the rest is a geometric series.
  void sum_the_rest(const std::vector<double>& before) {
    std::vector<double>& law = stepper.law;
    const double alive = stepper.alive(),
                 alive_before = std::accumulate(before.data(), before.data() + chain_.size(), 0.0);
    for (std::size_t mode = 0; mode < chain_.size(); ++mode) {
      if (std::abs(law[mode] / alive - before[mode] / alive_before) >
          1e-10 * law[mode] / alive + 1e-250)
        return;
    }
    double left = 0;
    for (std::size_t sink = chain_.size(); sink < chain_.targets; ++sink)
      left += sink == chain_.lived() ? 0 : law[sink];
    for (std::size_t i = 0; i < chain_.targets; ++i)
      law[i] = i < chain_.size() ? 0 : law[i] * (1 + alive / left);
  }

  bool finish_lives() {
    for (const auto& [calendar, flags] : layout_.calendars) {
      if (!calendar.dates.empty() && !march(calendar.dates.back())) return false;
    }
    if (!chain_.depends_on_time && layout_.next_date(time_) == HUGE_VAL)
      return stepper.exhaust(stepper.work() + 0.3 * question_.effort * most_multiplications);
    const double repeat = period(), origin = time_;
    for (std::size_t rounds = 0; stepper.alive() > spent; ++rounds) {
      if (!has_work_left(0.2) || time_ > 1e30 || rounds == most_dates) return false;
      if (repeat == 0) {
        if (layout_.next_date(time_) - time_ < 1e-4 * time_) return false;
        const double end = std::max(2 * time_, question_.time_scale);
        if (mesh_.next(time_, end), !march(end)) return false;
        continue;
      }
      // The sinks are emptied for the period, so that a small gain keeps its digits.
      const std::vector<double> before = stepper.law;
      std::fill(stepper.law.data() + chain_.size(), stepper.law.data() + chain_.targets, 0);
      if (time_ = origin; !march(origin + repeat)) return false;
      sum_the_rest(before);
      for (std::size_t sink = chain_.size(); sink < chain_.targets; ++sink)
        stepper.law[sink] += before[sink];
    }
    return true;
  }

  const ProcessLayout& layout_;
  const ModeGraph& chain_;
  const ForwardQuestion& question_;
  const Control& control_;
  RateMesh mesh_;
  std::vector<double> last_law_;  ///< once all have failed, if the parts make no difference to it
  int parts_ = 1;
  double time_ = 0;
};

/// Adds a row to Romberg's table, and returns its last entries.
std::vector<double> extrapolated(std::vector<double> numbers, double gain,
                                 std::vector<std::vector<double>>& row) {
  std::vector<std::vector<double>> next{std::move(numbers)};
  for (double factor = gain; next.size() <= std::min(row.size(), highest_extrapolation);
       factor *= gain) {
    std::vector<double> better = next.back();
    for (std::size_t i = 0; i < better.size(); ++i)
      better[i] += (better[i] - row[next.size() - 1][i]) / (factor - 1);
    next.push_back(std::move(better));
  }
  row = std::move(next);
  return row.back();
}

}  // namespace

bool is_affordable(const ProcessLayout& layout, const ModeGraph& chain,
                   const ForwardQuestion& question) {
  const double end = question.end < HUGE_VAL ? question.end : question.times.back();
  const double for_a_date = 30 * static_cast<double>(chain.random.source.size() + chain.size());
  double date = layout.next_date(0), work = 0;
  while (date <= end) {
    work += std::max(for_a_date, 1e3);
    if (work > question.effort * most_multiplications / 10) return false;
    date = layout.next_date(date);
  }
  return true;
}

ForwardSolution solve_chain(const ProcessLayout& layout, const ModeGraph& chain,
                            const ForwardQuestion& question, const Control& control) {
  const AnswerSheet sheet(layout, question);
  ChainRun run(layout, chain, question, control);
  ForwardSolution solution;
  solution.sizes = {{"modes", chain.size()}};
  std::vector<std::vector<double>> row;
  for (int parts = 1; !solution.converged && parts <= most_parts && run.has_work_left(0.4);
       parts *= 2) {
    const MassLedger& ledger = solution.ledger = run.run(parts);
    const bool is_exact = run.stepper.is_exact;
    if (std::exchange(solution.reaches_end, run.reaches_end) != run.reaches_end) row.clear();
    const std::vector<double> earlier = row.empty() ? std::vector<double>() : row.back();
    const std::vector<double> numbers =
        extrapolated(sheet.numbers_of(ledger), run.stepper.is_symmetric ? 4 : 2, row);
    if (parts > 2) solution.coarser.emplace_back(parts / 2, solution.estimates);
    solution.estimates.clear();
    solution.converged = is_exact || row.size() > 2;
    const double rounding = 1e-10 + run.stepper.rounding, lost = lost_mass(ledger);
    for (std::size_t i = 0; i < sheet.size; ++i) {
      const bool is_observed = i >= sheet.first_observed && i < sheet.mean;
      const double alive =
          is_observed ? ledger.alive[(i - sheet.first_observed) / layout.observed.size()] : 1;
      const double size = is_observed ? ledger.observed_sizes[i - sheet.first_observed] / alive
                                      : std::abs(numbers[i]);
      const double change = is_exact          ? 0
                            : earlier.empty() ? size
                                              : 2 * std::abs(numbers[i] - earlier[i]);
      const double error =
          change + rounding * size + (sheet.is_probability(i) ? lost : 1e3 * lost * size / alive);
      solution.estimates.push_back({numbers[i], error});
      const bool is_asked = i < sheet.first_mode
                                ? std::ranges::binary_search(question.asked, question.times[i])
                                : i != sheet.survival;
      if (is_asked &&
          change > chain_tolerance / 4 * std::max(size, is_observed ? 1e-30 / alive : 0))
        solution.converged = false;
    }
    if (!is_exact)
      solution.grid = "parts", solution.sizes["parts"] = static_cast<std::uint64_t>(parts);
  }
  solution.laws = run.samples.laws(layout, question);
  solution.details = fmt::format("a Markov chain of {}, by {}", counted(chain.size(), "mode"),
                                 run.stepper.is_symmetric ? "uniformization" : "implicit steps");
  return solution;
}

}  // namespace patina::detail::pde
