// `--method auto`. It decides by counts of work and not by the clock, so that its digits do not
// depend on the hardware.
#include <fmt/format.h>

#include "host/base/control.hpp"
#include "host/engine/legs.hpp"
#include "host/engine/pilot.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/sampling/array/array_rqmc.hpp"
#include "host/methods/sampling/rare_events.hpp"
#include "host/methods/sampling/sampling.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t first_trial_paths = 1 << 10, most_trial_paths = 1 << 16,
                      telling_failures = 30;

// A search for rare events costs about as much as so many plain paths, and gains little on a
// failure that is this likely.
constexpr double affordable_paths = 3e6, likely_failure = 0.01;

/// In stays of a built-in model: about a second, which repays a trial of array-RQMC.
constexpr double work_worth_sorting = 2e8;

/// A guided path costs up to so many plain ones.
constexpr std::uint64_t plain_paths_for_one_guided = 8;

/// A few plain paths, in double precision and with a seed of their own.
class PlainTrial {
 public:
  PlainTrial(const StudyData& study, double target, const Control& control)
      : study_(study),
        model_(runnable(study, Precision::float64)),
        target_(target),
        simulator_(model_.on_cpu(instruction_sets().front(), thread_count(control))) {
    simulator_->stop_on(control.stop);
    const double enough =
        std::min<double>(10 * affordable_paths * target * target, most_trial_paths);
    while (!study.output.times_are_defaults && model_.has_draws && failures < telling_failures &&
           (paths == 0 || static_cast<double>(paths) < enough))
      extend(std::max(first_trial_paths, 4 * paths));
  }

  /// The least of the probabilities that a target applies to.
  double rarest() const {
    return paths > 0 ? static_cast<double>(failures) / static_cast<double>(paths) : 1;
  }

  double paths_for_curve() const { return (1 - rarest()) / (rarest() * target_ * target_); }

  /// The paths that the target needs, if their work repays a trial of array-RQMC.
  std::optional<double> long_run(const Control& control) const {
    constexpr double most_work_of_a_stay = 1e3, widest_variation = 2;
    const double most = std::max(paths_for_curve(), std::pow(widest_variation / target_, 2));
    if (!model_.has_draws || study_.view<LegView>() == nullptr ||
        most * most_work_of_a_stay < work_worth_sorting)
      return std::nullopt;
    const double horizon = horizon_of(study_.output),
                 work = work_per_path(model_, horizon, control);
    if (work > 0 && most * work < work_worth_sorting) return std::nullopt;
    Pilot pilot = run_pilot(*simulator_, study_, model_.limits, {work, first_trial_paths});
    for (double& life : pilot.quantiles) life = std::min(life, horizon);
    const double variation = sd_of(pilot.quantiles).value / mean_of(pilot.quantiles).value / 1.5;
    const double needed =
        std::fmax(paths_for_curve(), model_.has_lifetime ? std::pow(variation / target_, 2) : 0);
    return needed * (work > 0 ? work : pilot.stays_per_path) >= work_worth_sorting
               ? std::optional(needed)
               : std::nullopt;
  }

  std::size_t paths = 0, failures = 0;

 private:
  void extend(std::size_t goal) {
    const std::vector<double>& asked = study_.output.times;
    const bool may_skip_zero =
        asked.front() == 0 && asked.size() > 1 && study_.limit_state() == nullptr;
    times_.resize(goal);
    simulator_->exit_times({pilot_seed, asked[may_skip_zero ? 1 : 0]}, paths,
                           std::span(times_).subspan(paths));
    const auto at_once = static_cast<std::size_t>(std::ranges::count(times_, 0.0));
    failures = may_skip_zero && at_once > 0
                   ? at_once
                   : static_cast<std::size_t>(std::ranges::count_if(
                         times_, [](double time) { return time >= 0 && time < censored_time; }));
    paths = goal;
  }

  const StudyData& study_;
  Runnable model_;
  double target_;
  std::unique_ptr<Simulator> simulator_;
  std::vector<double> times_;
};

Result chosen(Result result, const std::string& reason) {
  result.choice = reason + (result.choice.empty() ? "" : "; ") + result.choice;
  return result;
}

}  // namespace

Result run_chosen_sampler(const MethodCall& call) {
  const StudyData& study = call.study;
  ComparisonOptions all = call.options;
  SimulationOptions& options = all.simulation;
  if (!options.paths && !options.target_error)
    options.target_error = sampling::default_target(study);
  const MethodCall own{study, all, call.control, call.context};
  if (study.model->facts.is_costly) {
    if (const Refusal refusal = rare_event_refusal(study))
      throw InputError(study.source + ": " + *refusal);
    return chosen(run_for_rare_events(own), "the limit state is costly");
  }

  const PlainTrial trial(study, options.target_error.value_or(0.01), call.control);
  const double affordable = options.paths ? static_cast<double>(*options.paths) : affordable_paths;
  if (trial.rarest() < likely_failure && !rare_event_refusal(study) &&
      trial.paths_for_curve() >
          std::min(affordable, options.target_error ? affordable_paths : affordable)) {
    ComparisonOptions fewer = all;
    if (!options.target_error && is_guided(study, options.method))
      fewer.simulation.paths =
          std::max<std::uint64_t>(options.paths.value_or(0) / plain_paths_for_one_guided,
                                  std::min<std::uint64_t>(options.paths.value_or(0), 1 << 14));
    if (std::optional<Result> result =
            try_rare_events({study, fewer, call.control, call.context})) {
      const bool has_switched = result->method == "subset";
      return chosen(
          std::move(*result),
          fmt::format("only {} of {} plain paths showed the rarest failure{}", trial.failures,
                      trial.paths,
                      has_switched ? ", and no proposal for importance sampling fitted it" : ""));
    }
    return chosen(run_plain_paths(own), "guided paths did no better than plain ones in a trial");
  }
  const std::optional<double> needed =
      options.target_error ? trial.long_run(call.control) : std::nullopt;
  if (!needed ||
      options.paths.value_or(UINT64_MAX) < static_cast<std::uint64_t>(std::min(*needed, 1e7)))
    return chosen(run_plain_paths(own),
                  "no failure that is asked about is too rare for plain paths");
  if (std::optional<Result> result =
          sampling::run_array_rqmc(study, options, call.control, *call.context, needed))
    return std::move(*result);
  return chosen(
      run_plain_paths(own),
      "no failure is too rare for plain paths, and sorting them gained little in a trial");
}

}  // namespace patina::detail
