// From the last time backwards, each time that the samples so far leave too uncertain becomes the
// anchor of a run of its own.
#include "host/methods/sampling/sampling.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "host/base/control.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/method.hpp"
#include "host/methods/sampling/estimators.hpp"

namespace patina::detail::sampling {
namespace {

/// For one anchor, without a limit on paths.
constexpr std::uint64_t most_evaluations = 200'000'000, most_costly_evaluations = 20'000;

/// With so many times still to do, a run goes beyond its target, so that it serves more of them.
constexpr std::size_t many_times = 16;

class RareEvents {
 public:
  RareEvents(const StudyData& study, const SimulationOptions& options, const Control& control)
      : study_(study),
        options_(options),
        control_(control),
        scores_(scores_of(study, options, control)),
        noise_(options.seed, control),
        target_(options.target_error.value_or(options.paths ? 0 : default_target(study))) {}

  Result run() {
    try {
      while (left_ > 0 && !result_.partial) run_anchor();
    } catch (const Interrupted&) {
      if (result_.curve.empty()) throw;
      result_.partial = true;
    }
    std::ranges::reverse(result_.curve);
    if (result_.partial)
      result_.warnings.emplace_back("interrupted: this is a partial result, for the later times.");
    result_.backend = scores_->backend;
    result_.details = scores_->hardware;
    result_.seed = options_.seed;
    result_.evaluations = scores_->evaluations;
    result_.sampling = {.paths = paths_,
                        .stays = scores_->stays,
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

  static Estimate estimate_of(const Totals& totals, const SampledEvidence& evidence,
                              const RareEventEstimator& estimator) {
    const auto n = static_cast<double>(evidence.replicates);
    const double mean = totals.sum / n;
    const double variance = std::max(totals.squares / n - mean * mean, 0.0) / std::max(n - 1, 1.0);
    // Where all replicates agree, one more path might not have.
    const double unseen = std::max(estimator.resolution, 1 / static_cast<double>(evidence.paths));
    return {std::min(mean, 1.0), std::max(std::sqrt(variance), mean * unseen)};
  }

  /// No one replicate makes up much of the variance.
  static bool is_steady(const Totals& totals, const RareEventEstimator& estimator) {
    return totals.hits >= estimator.least_hits &&
           totals.largest * totals.largest <= 0.3 * totals.squares;
  }

  static double relative_error(const Totals& totals, const SampledEvidence& evidence,
                               const RareEventEstimator& estimator) {
    const auto [value, error] = estimate_of(totals, evidence, estimator);
    return is_steady(totals, estimator) ? error / value : HUGE_VAL;
  }

  /// Rounds are sized from the samples alone, so the digits do not depend on the hardware.
  void gather(RareEventEstimator& estimator, SampledEvidence& evidence) {
    const double aim = left_ > many_times && evidence.by_time.size() > 1 ? target_ / 1.5 : target_;
    const auto limit = static_cast<double>(options_.paths.value_or(1'000'000'000'000));
    const std::uint64_t last_evaluation =
        scores_->evaluations +
        (study_.model->facts.is_costly ? most_costly_evaluations : most_evaluations);
    double goal = aim > 0 ? std::min(static_cast<double>(estimator.first_paths), limit) : limit;
    while (options_.paths || scores_->evaluations < last_evaluation) {
      const auto batch = static_cast<std::uint64_t>(std::ceil(goal)) - evidence.paths;
      estimator.sample(study_.model->facts.is_costly ? std::min<std::uint64_t>(batch, 64) : batch,
                       evidence);
      const auto done = static_cast<double>(evidence.paths);
      const auto times = static_cast<double>(study_.output.times.size());
      report_progress(control_, result_.method,
                      (times - static_cast<double>(left_) + std::min(1.0, done / goal)) / times);
      if (done < goal) continue;
      const double error = relative_error(evidence.by_time.back(), evidence, estimator);
      if (error <= aim || done >= limit) return;
      if (evidence.by_time.back().hits == 0 && !options_.paths &&
          done >= 64.0 * static_cast<double>(estimator.first_paths))
        return;
      goal = std::min(limit, done * std::clamp(1.1 * std::pow(error / aim, 2), 1.2,
                                               std::isinf(error) ? 2.0 : 8.0));
    }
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

  void add_estimates(const SampledEvidence& evidence, const RareEventEstimator& estimator) {
    const Totals& own = evidence.by_time.back();
    const auto [value, error] = estimate_of(own, evidence, estimator);
    if (!is_steady(own, estimator)) {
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
    if (relative_error(own, evidence, estimator) > target_ && target_ > 0 && !result_.partial)
      result_.converged = false;

    const double good_enough =
        std::max(target_, target_ > 0 && error <= target_ * value ? 0 : 1.5 * error / value);
    const double reach =
        student_upper_quantile(0.025, std::max(static_cast<double>(evidence.replicates) - 1, 1.0));
    for (auto totals = evidence.by_time.rbegin(); totals != evidence.by_time.rend();
         ++totals, --left_) {
      if (&*totals != &own && relative_error(*totals, evidence, estimator) > good_enough) break;
      const Estimate found = estimate_of(*totals, evidence, estimator);
      result_.curve.push_back({time(), found,
                               Interval{std::max(found.value - reach * found.error, 0.0),
                                        std::min(found.value + reach * found.error, 1.0)}});
    }
  }

  void run_anchor() {
    const bool serves_earlier =
        scores_->gives_exit_times && options_.method != SamplingMethod::directional;
    Anchor anchor{*scores_, noise_, time(), {}};
    for (std::size_t i = serves_earlier ? 0 : left_ - 1; i < left_; ++i)
      anchor.offsets.push_back(study_.output.times[i] - anchor.time);
    const SamplingPlan plan = make_plan(options_.method, anchor, study_);
    if (!plan.estimator) {
      if (methods_.empty()) result_.method = method_of(plan.method).name;
      if (plan.bound > 10 * negligible_probability && scores_->has_seen_undefined())
        throw ComputationError(scores_->explain_undefined());
      return add_bound(plan.bound, scores_->gives_exit_times);
    }
    result_.method = method_of(*methods_.insert(plan.method).first).name;

    SampledEvidence evidence{std::vector<Totals>(anchor.offsets.size())};
    try {
      gather(*plan.estimator, evidence);
    } catch (const Interrupted&) {
      if (evidence.replicates < 2) throw;
      result_.partial = true;
    }
    paths_ += evidence.paths;
    fewest_replicates_ = std::max<std::uint64_t>(
        2, std::min(evidence.replicates, fewest_replicates_ > 0 ? fewest_replicates_ : UINT64_MAX));

    // The tails are sampled further out than any plain path goes, where a formula may not hold.
    const Estimate found = estimate_of(evidence.by_time.back(), evidence, *plan.estimator);
    if (evidence.undefined / static_cast<double>(evidence.replicates) > 0.1 * found.error)
      throw ComputationError(scores_->explain_undefined());
    if (found.value > 0) return add_estimates(evidence, *plan.estimator);
    add_bound(binomial_interval(0, evidence.paths, 0.025).upper, false);
  }

  const StudyData& study_;
  const SimulationOptions& options_;
  const Control& control_;
  const std::unique_ptr<FailureScores> scores_;
  Noise noise_;
  const double target_;  ///< 0 for none
  std::size_t left_ = study_.output.times.size();
  std::uint64_t paths_ = 0, fewest_replicates_ = 0;
  std::set<SamplingMethod> methods_;
  Result result_;
};

}  // namespace

Result run_rare_events(const StudyData& study, const SimulationOptions& options,
                       const Control& control) {
  return RareEvents(study, options, control).run();
}

}  // namespace patina::detail::sampling
