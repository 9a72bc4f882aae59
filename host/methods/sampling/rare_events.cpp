// From the last time backwards, each time that the samples so far leave too uncertain becomes the
// anchor of a run of its own.
#include "host/methods/sampling/rare_events.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "host/math/statistics.hpp"
#include "host/methods/method.hpp"
#include "host/methods/sampling/guided/guided_view.hpp"
#include "host/methods/sampling/rare_hazards.hpp"

namespace patina::detail::sampling {
namespace {

/// With so many times still to do, a run goes beyond its target, so that it serves more of them.
constexpr std::size_t many_times = 16;

/// An estimate that is so many times smaller than its pilot's has missed the heavy weights.
constexpr double suspect_shortfall = 3;

/// A guide that gains nothing on so rare a failure will gain nothing on a rarer one.
constexpr double rare_probability = 1e-3;

/// The window after a date starts at this share of the way to the next, and shrinks by the second.
constexpr double first_window = 1.0 / 24, window_shrinkage = 4;

class RareEvents {
 public:
  RareEvents(RareEventModel& model, const StudyData& study, const SimulationOptions& options,
             const Control& control, ReplicateCheckpoint& checkpoint)
      : model_(model),
        study_(study),
        options_(options),
        control_(control),
        checkpoint_(checkpoint),
        target_(options.target_error.value_or(options.paths ? 0 : default_target(study))) {
    if (const auto* const guided = study.view<GuidedView>())
      dates_ = guided->dates_around(study.output.times);
  }

  std::optional<Result> run() {
    try {
      while (left_ > 0 && !result_.partial) {
        if (!run_anchor()) return std::nullopt;
      }
      for (CurvePoint& point : result_.curve) {
        if (!model_.modes.empty() && !result_.partial) add_hazard_after_date(point);
      }
    } catch (const Interrupted&) {
      if (result_.curve.empty()) throw;
      result_.partial = true;
    }
    std::ranges::reverse(result_.curve);
    if (result_.partial)
      result_.warnings.emplace_back("interrupted: this is a partial result, for the later times.");
    if (!checkpoint_.unsaved.empty())
      result_.warnings.push_back("the checkpoint is an earlier one. " + checkpoint_.unsaved);
    const auto [evaluations, stays] = model_.evaluations_and_stays();
    result_.backend = model_.backend;
    result_.details = model_.hardware;
    result_.seed = options_.seed;
    result_.evaluations = evaluations;
    result_.sampling = {.paths = paths_,
                        .stays = stays,
                        .precision = Precision::float64,
                        .replicates = fewest_replicates_};
    if (methods_.size() > 1)
      result_.choice = "at some later times it took the other of importance and subset";
    return result_;
  }

 private:
  double time() const { return study_.output.times[left_ - 1]; }

  std::string at_time() const {
    if (study_.output.times.back() == 0) return {};
    return fmt::format(" by {:g}{}{}", time(), study_.time_unit.empty() ? "" : " ",
                       study_.time_unit);
  }

  /// Rounds are sized from the samples alone, so the digits do not depend on the hardware. `goal`
  /// is the end of the round in hand, or 0 before the first.
  void run_rounds(RareEventEstimator& estimator, SampledEvidence& evidence, double aim,
                  double& goal, const std::function<void()>& save) {
    const auto limit = static_cast<double>(options_.paths.value_or(1'000'000'000'000));
    const std::uint64_t last_evaluation =
        model_.evaluations_and_stays().first + estimator.most_evaluations;
    goal = aim > 0 ? std::min(std::max(goal, static_cast<double>(estimator.first_paths)), limit)
                   : limit;
    while (options_.paths || model_.evaluations_and_stays().first < last_evaluation) {
      if (const auto wanted = static_cast<std::uint64_t>(std::ceil(goal));
          wanted > evidence.paths) {
        const std::uint64_t batch = wanted - evidence.paths;
        estimator.sample(study_.model->facts.is_costly ? std::min<std::uint64_t>(batch, 64) : batch,
                         evidence);
      }
      const auto done = static_cast<double>(evidence.paths);
      const auto times = static_cast<double>(study_.output.times.size());
      report_progress(
          control_, result_.method,
          std::min(1.0, (times - static_cast<double>(left_) + std::min(1.0, done / goal)) / times));
      if (checkpoint_.is_due()) save();
      if (done < goal) continue;
      const double error = estimator.relative_error(evidence.by_time.back(), evidence);
      if (error <= aim || done >= limit) return;
      if (evidence.by_time.back().hits == 0 && !options_.paths &&
          done >= 64.0 * static_cast<double>(estimator.first_paths))
        return;
      goal = std::min(limit, done * std::clamp(1.1 * std::pow(error / aim, 2), 1.2,
                                               std::isinf(error) ? 2.0 : 8.0));
    }
  }

  /// From where the checkpoint has left this job.
  SampledEvidence gather(const RareGoal& goal, RareEventEstimator& estimator,
                         std::vector<DensityWindow> windows, double aim) {
    SampledEvidence evidence{.by_time = std::vector<Totals>(goal.times.size()),
                             .by_mode = std::vector<Totals>(model_.modes.size()),
                             .windows = std::move(windows)};
    evidence.by_window.resize(evidence.windows.size());
    const std::string job = fmt::format("{} {}", goal.from, goal.times.back());
    double round = 0;
    if (std::optional<SealedReader> record = checkpoint_.recall(job)) {
      (*record)(round);
      evidence = SampledEvidence::read(*record);
      record->expect(evidence.by_time.size() == goal.times.size() &&
                     evidence.by_mode.size() == model_.modes.size());
      result_.sizes["resumed_paths"] += evidence.paths;
    }
    const auto save = [&] {
      SealedWriter record;
      record(round);
      evidence.write(record);
      checkpoint_.keep(job, record);
    };
    try {
      run_rounds(estimator, evidence, aim, round, save);
    } catch (const Interrupted&) {
      if (evidence.replicates < 2) throw;
      result_.partial = true;
    }
    save();
    paths_ += evidence.paths;
    return evidence;
  }

  /// A probability does not fall with time, so the bound holds for all the earlier ones.
  void add_bound(double bound, bool for_all) {
    result_.warnings.push_back(fmt::format(
        "no failure{} was found, so its probability is below about {:.0e}.{}", at_time(), bound,
        bound > 10 * negligible_probability ? " Try another method, or more --paths." : ""));
    if (bound > 10 * negligible_probability && target_ > 0 &&
        (time() > 0 || left_ == study_.output.times.size()))
      result_.converged = false;
    do {
      result_.curve.push_back({time(), {0, bound / 3}, Interval{0, bound}});
    } while (--left_ > 0 && for_all);
  }

  void add_doubts(const SampledEvidence& evidence, const SamplingPlan& plan) {
    const Totals& own = evidence.by_time.back();
    const auto [value, error] = plan.estimator->estimate_of(own, evidence);
    const bool is_degenerate = !plan.estimator->is_steady(own) ||
                               value + 3 * error < plan.probability() / suspect_shortfall;
    if (is_degenerate) {
      result_.warnings.push_back(
          fmt::format("the probability of failure{} rests on a few paths, so its error may be too "
                      "small. Raise --paths, or try another method.",
                      at_time()));
    } else if (error > target_ * value && target_ > 0 && !result_.partial) {
      result_.warnings.push_back(fmt::format(
          "the target error was not reached: the probability of failure{} has a relative error of "
          "{:.2g}. Raise --paths to about {:.2g}.",
          at_time(), error / value,
          1.1 * static_cast<double>(evidence.paths) * std::pow(error / value / target_, 2)));
    }
    if ((is_degenerate || error > target_ * value) && target_ > 0 && !result_.partial)
      result_.converged = false;
  }

  /// Up to the last time, which so becomes the horizon. An unseen mode has the error of one
  /// failure.
  void add_modes(const SampledEvidence& evidence, const RareEventEstimator& estimator) {
    const Totals& all = evidence.by_time.back();
    for (std::size_t mode = 0; mode < model_.modes.size(); ++mode) {
      Estimate share = estimator.estimate_of(evidence.by_mode[mode], evidence);
      if (evidence.by_mode[mode].hits < estimator.least_hits)
        share.error = std::hypot(share.error,
                                 all.squares / all.sum / static_cast<double>(evidence.replicates));
      result_.failure_modes[model_.modes[mode]] = share;
      result_.horizon = time();
    }
  }

  static Estimate hazard_of(const Estimate& density, const CurvePoint& point) {
    const double survival = 1 - point.failure_probability.value;
    return {density.value / survival, density.error / survival};
  }

  SmoothSpan span_of(double at) const { return {dates_, at, horizon_of(study_.output)}; }

  void add_estimates(const SampledEvidence& evidence, const RareEventEstimator& estimator) {
    const Totals& own = evidence.by_time.back();
    const auto [value, error] = estimator.estimate_of(own, evidence);
    const double good_enough =
        std::max(target_, target_ > 0 && error <= target_ * value ? 0 : 1.5 * error / value);
    const double reach =
        student_upper_quantile(0.025, std::max(static_cast<double>(evidence.replicates) - 1, 1.0));
    for (auto totals = evidence.by_time.rbegin(); totals != evidence.by_time.rend();
         ++totals, --left_) {
      if (&*totals != &own && estimator.relative_error(*totals, evidence) > good_enough) break;
      Estimate found = estimator.estimate_of(*totals, evidence);
      found.value = std::min(found.value, 1.0);
      CurvePoint& point = result_.curve.emplace_back(
          CurvePoint{time(), found,
                     Interval{std::max(found.value - reach * found.error, 0.0),
                              std::min(found.value + reach * found.error, 1.0)}});
      const std::optional<Estimate> density = density_at(time(), evidence, estimator);
      if (!density || found.value >= 1) continue;
      if (span_of(time()).is_at_date) {
        point.hazard_before = hazard_of(*density, point);
      } else {
        point.density = density, point.hazard = hazard_of(*density, point);
      }
    }
  }

  /// Just after an inspection, failure is rare even beside that before it, and needs its own run.
  void add_hazard_after_date(CurvePoint& point) {
    const SmoothSpan span = span_of(point.time);
    const double length = std::min(span.to - span.from, span.from), past = point.time - span.from;
    const auto [density, error] = point.density.value_or(Estimate{0, 1});
    if (!span.follows_date || !(length > 0) || point.failure_probability.value >= 1 ||
        error <= 10 * std::max(target_, 0.02) * density)
      return;
    double to = std::min(span.from + std::max(first_window * length, 2 * past), span.to);
    SamplingPlan plan = model_.plan({{&to, 1}, span.from});
    for (int tries = 0; tries < 3 && plan.estimator && is_steep(plan.failures, span.from, to) &&
                        to - span.from >= window_shrinkage * past;
         ++tries) {
      to = span.from + (to - span.from) / window_shrinkage;
      plan = model_.plan({{&to, 1}, span.from});
    }
    point.density = Estimate{0, plan.bound / 3 / (to - span.from)};
    if (plan.estimator) {
      const SampledEvidence evidence = gather({{&to, 1}, span.from}, *plan.estimator,
                                              windows_after(span.from, to, point.time), target_);
      point.density = density_at(point.time, evidence, *plan.estimator);
    }
    point.hazard = point.density ? std::optional(hazard_of(*point.density, point)) : std::nullopt;
  }

  /// Returns false if it leaves the study to plain paths.
  bool run_anchor() {
    const bool serves_earlier =
        model_.gives_exit_times && options_.method != SamplingMethod::directional;
    const RareGoal goal{
        std::span(study_.output.times).first(left_).last(serves_earlier ? left_ : 1)};
    const SamplingPlan plan = model_.plan(goal);
    if (!plan.estimator) {
      if (methods_.empty()) result_.method = method_of(plan.method).name;
      if (plan.bound > 10 * negligible_probability && model_.has_seen_undefined())
        throw ComputationError(model_.explain_undefined());
      return add_bound(plan.bound, model_.gives_exit_times), true;
    }
    const bool may_give_up = options_.method == SamplingMethod::automatic &&
                             (options_.checkpoint.empty() || paths_ == 0);
    if (may_give_up && plan.gain < 1 && plan.probability() < rare_probability) return false;
    result_.method = method_of(*methods_.insert(plan.method).first).name;

    const double aim = left_ > many_times && goal.times.size() > 1 ? target_ / 1.5 : target_;
    const SampledEvidence evidence =
        gather(goal, *plan.estimator, windows_before(goal.times, dates_, plan.failures), aim);
    fewest_replicates_ = std::max<std::uint64_t>(
        2, std::min(evidence.replicates, fewest_replicates_ > 0 ? fewest_replicates_ : UINT64_MAX));

    // The tails are sampled further out than any plain path goes, where a formula may not hold.
    const Estimate found = plan.estimator->estimate_of(evidence.by_time.back(), evidence);
    if (evidence.undefined / static_cast<double>(evidence.replicates) > 0.1 * found.error)
      throw ComputationError(model_.explain_undefined());
    if (!(found.value > 0))
      return add_bound(binomial_interval(0, evidence.paths, 0.025).upper, false), true;
    add_doubts(evidence, plan);
    if (result_.curve.empty()) add_modes(evidence, *plan.estimator);
    add_estimates(evidence, *plan.estimator);
    return true;
  }

  RareEventModel& model_;
  const StudyData& study_;
  const SimulationOptions& options_;
  const Control& control_;
  ReplicateCheckpoint& checkpoint_;
  const double target_;  ///< 0 for none
  std::vector<double> dates_;
  std::size_t left_ = study_.output.times.size();
  std::uint64_t paths_ = 0, fewest_replicates_ = 0;
  std::set<SamplingMethod> methods_;
  Result result_;
};

}  // namespace

std::optional<Result> run_rare_events(RareEventModel& model, const StudyData& study,
                                      const SimulationOptions& options, const Control& control,
                                      ReplicateCheckpoint& checkpoint) {
  return RareEvents(model, study, options, control, checkpoint).run();
}

}  // namespace patina::detail::sampling
