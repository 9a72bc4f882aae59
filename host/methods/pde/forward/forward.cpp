#include "host/methods/pde/forward/forward.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/base/control.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/base/words.hpp"
#include "host/methods/pde/forward/recombination.hpp"
#include "host/methods/pde/forward/solvers.hpp"
#include "host/methods/pde/pde.hpp"

namespace patina::detail::pde {
namespace {

constexpr double default_tolerance = 4e-4;
constexpr int drawn_steps = 60, few_drawn_steps = 10;
constexpr std::size_t most_landmarks = 10;
constexpr std::size_t most_names_listed = 12;

/// Of the limit on work, when `compare` asks.
constexpr double effort_of_a_check = 0.1;

void draw_in(ForwardQuestion& question, double last, int steps) {
  question.times = question.asked, question.pictured.clear();
  for (int step = 0; step <= steps; ++step) {
    const double time = step == steps ? last : last * step / steps;
    question.times.push_back(time);
    if (step % 2 == 0 || steps < drawn_steps) question.pictured.push_back(time);
  }
  sort_distinct(question.times), sort_distinct(question.pictured);
}

ForwardQuestion question_of(const MethodCall& call, bool may_fail) {
  const Output& output = call.study.output;
  ForwardQuestion question{.asked = output.times,
                           .end = output.horizon.value_or(HUGE_VAL),
                           .tolerance = has_own_tolerance(call.options.pde)
                                            ? call.options.pde.tolerance
                                            : std::max(call.enough.value_or(default_tolerance),
                                                       call.options.pde.tolerance),
                           .effort = call.enough ? effort_of_a_check : 1,
                           .insists = has_own_tolerance(call.options.pde)};
  const double last = output.times.empty() ? output.horizon.value_or(0) : output.times.back();
  if (!may_fail) question.end = last;
  draw_in(question, last, drawn_steps);
  const std::size_t count = output.times.size(), taken = std::min(count, most_landmarks);
  for (std::size_t i = 0; i < taken; ++i)
    question.landmarks.push_back(output.times[taken == 1 ? 0 : i * (count - 1) / (taken - 1)]);
  const auto first = std::ranges::upper_bound(output.times, 0.0);
  question.time_scale = first != output.times.end() ? *first : output.horizon.value_or(1);
  return question;
}

std::string names_of(const ProcessLayout& layout, const std::vector<std::size_t>& columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) {
    const std::string& name = layout.columns[column].name;
    const auto units = std::ranges::count(layout.columns, name, &StateColumn::name);
    const std::string text = units > 1 ? fmt::format("{} ({} units)", name, units) : name;
    if (column > 0 && !name.empty() && std::ranges::count(names, text) == 0) names.push_back(text);
  }
  if (names.size() > most_names_listed) {
    names[most_names_listed - 1] = fmt::format("and {} more", names.size() - most_names_listed + 1);
    names.resize(most_names_listed);
  }
  return fmt::format("{}", fmt::join(names, ", "));
}

/// A process, and the ways of solving it that are still open.
class ForwardAttempt {
 public:
  ForwardAttempt(const MethodCall& call, const std::vector<std::string>& observed)
      : process(written_out(call.study.view<ProcessView>()->stated_process(observed))),
        control_(call.control) {
    reduce(process);
    start_units_in_turn(process);
    question = question_of(call, !process.failures.empty());
  }

  /// Throws TooLarge. With `only_looks`, it stops once it knows that the model is within reach.
  ForwardSolution solve(bool only_looks) {
    for (;;) {
      try {
        layout_ = std::make_unique<ProcessLayout>(process);
        return solve_as_laid_out(only_looks);
      } catch (const OrderMatters& found) {
        process.components[found.component].is_told_apart = true;
      } catch (const TooSpread& found) {
        throw TooLarge(
            fmt::format("over {} continuous quantities differ among its paths at once: {}",
                        most_dimensions, names_of(laid(), found.columns)));
      } catch (const TooManyModes& found) {
        const std::size_t before = measures_.size();
        for (const std::size_t column : found.many_valued)
          measures_.insert(laid().columns[column].name);
        if (measures_.size() == before || measures_.size() > most_dimensions)
          throw TooLarge("it can reach over 100,000 modes, in " + names_of(laid(), found.varying));
      }
    }
  }

  const ProcessLayout& laid() const { return *layout_; }

  PlainProcess process;
  ForwardQuestion question;

 private:
  ForwardSolution solve_as_laid_out(bool only_looks) {
    ProcessLayout& own = *layout_;
    if (own.is_chain && measures_.empty()) {
      const ModeGraph chain(own, question.end, most_modes, control_);
      if (only_looks) return {};
      if (chain.size() > 10'000) draw_in(question, question.times.back(), few_drawn_steps);
      if (is_affordable(own, chain, question)) return solve_chain(own, chain, question, control_);
    } else if (own.is_chain && !only_looks) {
      if (auto solution = solve_cut_chain(own)) return *solution;
    }
    own.is_chain = false;
    for (StateColumn& column : own.columns)
      column.is_continuous = column.is_continuous || measures_.contains(column.name);
    survey(own, question, control_);
    return only_looks ? ForwardSolution() : solve_by_particles(own, question, control_);
  }

  /// A count with no bound is cut off where no mass gets to (finite state projection).
  std::optional<ForwardSolution> solve_cut_chain(const ProcessLayout& own) const {
    ForwardQuestion brief = question;
    brief.effort /= 10;
    try {
      for (const std::size_t limit : {300UL, 3'000UL, 30'000UL}) {
        const ModeGraph chain(own, question.end, limit, control_);
        if (!is_affordable(own, chain, brief)) break;
        ForwardSolution solution = solve_chain(own, chain, brief, control_);
        const double failed =
            own.failures.empty() ? 1 : solution.estimates[question.times.size() - 1].value;
        if (solution.ledger.dropped <= 1e-10 * failed) return solution;
      }
    } catch (const TooLarge&) {  // NOLINT(bugprone-empty-catch): particles may still do
    }
    return std::nullopt;
  }

  std::unique_ptr<ProcessLayout> layout_;
  const Control& control_;
  std::set<std::string>
      measures_;  ///< discrete variables with so many values that they count as continuous
};

void reject_lapses(const ForwardAttempt& attempt, const ForwardSolution& solution) {
  const std::vector<std::string>& messages = attempt.laid().messages;
  for (const auto& [message, mass] : solution.ledger.lapsed) {
    if (mass <= tolerated_lapse) continue;
    throw ComputationError(
        fmt::format("{} That happens with a probability of about {:.2g}.",
                    message < messages.size()
                        ? messages[message]
                        : "along a flow, a derivative, a rate or a condition has no finite value, "
                          "or a rate is negative. `patina simulate` shows where.",
                    mass));
  }
}

Estimate as_probability(Estimate estimate) {
  return {std::clamp(estimate.value, 0.0, 1.0), estimate.error};
}

void add_lifetime(const ForwardAttempt& attempt, const ForwardSolution& solution, Result& result) {
  const AnswerSheet sheet(attempt.laid(), attempt.question);
  const Estimate survival = as_probability(solution.estimates[sheet.survival]);
  if (result.horizon) result.censored_share = survival;
  if (!solution.reaches_end) {
    result.converged = false;
    result.warnings.emplace_back(
        "some lives are too long to follow to their end, or have none, so there is no mean. Set "
        "output.horizon.");
    return;
  }
  for (std::size_t i = 0; i < attempt.process.failure_names.size(); ++i)
    result.failure_modes[attempt.process.failure_names[i]] =
        as_probability(solution.estimates[sheet.first_mode + i]);
  if (result.horizon || survival.value == 0) {
    result.mean_exit_time = solution.estimates[sheet.mean];
  } else {
    result.warnings.push_back(fmt::format(
        "a share {:.3g} of the lives never ends, so there is no mean. Set output.horizon.",
        survival.value));
  }
}

Result result_of(const ForwardAttempt& attempt, const ForwardSolution& solution,
                 const std::vector<std::string>& observed, const Output& output) {
  const ForwardQuestion& question = attempt.question;
  const AnswerSheet sheet(attempt.laid(), question);
  const bool may_fail = !attempt.process.failures.empty();
  Result result;
  result.backend = "host", result.details = solution.details, result.horizon = output.horizon;
  result.sizes = solution.sizes;
  std::vector<CurvePoint> drawn;
  for (std::size_t i = 0; i < sheet.first_mode; ++i) {
    drawn.push_back(
        {question.times[i], may_fail ? as_probability(solution.estimates[i]) : Estimate()});
    if (std::ranges::binary_search(question.asked, question.times[i]))
      result.curve.push_back(drawn.back());
  }
  if (may_fail) add_lifetime(attempt, solution, result);
  for (std::size_t i = 0; i < sheet.mean - sheet.first_observed; ++i) {
    const Estimate mean = solution.estimates[sheet.first_observed + i];
    result.states.push_back({observed[i % observed.size()], question.asked[i / observed.size()], 0,
                             std::isnan(mean.value) ? std::nullopt : std::optional(mean)});
  }

  Workings workings{.curve_at = [drawn](std::span<const double>) { return drawn; },
                    .laws = solution.laws,
                    .refined = solution.grid};
  for (const auto& [size, estimates] : solution.coarser) {
    workings.earlier.push_back(
        {size,
         result.mean_exit_time ? std::optional(estimates[sheet.mean]) : std::nullopt,
         {question.times.back(), estimates[sheet.first_mode - 1]},
         observed.empty() ? std::nullopt : std::optional(estimates[sheet.mean - 1])});
  }
  result.workings = std::make_shared<Workings>(std::move(workings));
  return result;
}

/// As many of the observed values as leave the model within reach. Throws TooLarge if none do.
std::vector<std::string> affordable(const MethodCall& call,
                                    const std::vector<std::string>& wanted) {
  std::vector<std::string> kept;
  ForwardAttempt(call, kept).solve(true);
  for (const std::string& name : wanted) {
    kept.push_back(name);
    try {
      if (wanted.size() == 1) return {};
      ForwardAttempt(call, kept).solve(true);
    } catch (const TooLarge&) {
      kept.pop_back();
    }
  }
  return kept;
}

Result solve_observing(const MethodCall& call, const std::vector<std::string>& observed) {
  ForwardAttempt attempt(call, observed);
  const ForwardSolution solution = attempt.solve(false);
  reject_lapses(attempt, solution);
  Result result = result_of(attempt, solution, observed, call.study.output);
  if (!solution.converged && !call.enough) {
    result.converged = false;
    result.warnings.emplace_back(
        "it did not reach the tolerance within its limits on memory and work; its stated errors "
        "still apply. Raise --tolerance to accept them.");
  }
  return result;
}

Result solve_what_fits(const MethodCall& call) {
  std::vector<std::string> wanted;
  wanted.reserve(call.study.output.states.size());
  for (const std::size_t state : call.study.output.states)
    wanted.push_back(call.study.model->facts.state_names[state]);
  try {
    return solve_observing(call, wanted);
  } catch (const TooLarge& reason) {
    if (wanted.empty()) throw;
    const std::vector<std::string> kept = affordable(call, wanted);
    if (kept.size() == wanted.size() ||
        (kept.empty() && ForwardAttempt(call, kept).process.failures.empty()))
      throw;
    Result result = solve_observing(call, kept);
    std::erase_if(wanted,
                  [&](const std::string& name) { return std::ranges::count(kept, name) > 0; });
    result.warnings.push_back(
        fmt::format("it gives no mean of {}. With that, {}.", listed(wanted), reason.what()));
    return result;
  }
}

}  // namespace

Result solve_forward(const MethodCall& call) {
  const Stopwatch stopwatch;
  try {
    Result result = solve_what_fits(call);
    result.seconds = stopwatch.seconds();
    return result;
  } catch (const ComputationError& error) {
    if (call.enough)
      throw Refused(call.study.source, fmt::format("the PDE solver stopped at {}", error.what()),
                    "");
    throw ComputationError(call.study.source + ": " + error.what());
  } catch (const TooLarge& reason) {
    throw Refused(call.study.source,
                  fmt::format("the model is too large for the PDE solver: {}.", reason.what()),
                  "Use `patina simulate`, or --method quantization.");
  }
}

}  // namespace patina::detail::pde
