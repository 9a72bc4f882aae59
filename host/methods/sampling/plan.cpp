// Prepares the estimator of a method that searches the first draws of a path, for one time.
#include "host/math/statistics.hpp"
#include "host/methods/reliability/design_points.hpp"
#include "host/methods/sampling/estimators.hpp"
#include "host/methods/sampling/rare_events.hpp"

namespace patina::detail::sampling {
namespace {

/// Above it no proposal beats the law itself by much.
constexpr double common_probability = 0.1;

/// A proposal whose last round was worth fewer paths cannot be trusted.
constexpr double fewest_effective_paths = 40;

constexpr Index scouts = 512, most_scouted_variables = 8;

/// How far short of the tangent planes a scout may fail, in standard deviations.
constexpr double most_stray = 1;

constexpr std::uint64_t most_costly_evaluations = 20'000;

/// The times, up to the anchor's, at which the peak of a process may cause the failure.
std::vector<double> peak_times(double last, const RandomInputs& inputs, double most) {
  double spacing = HUGE_VAL;
  for (const Process& process : inputs.processes)
    spacing = std::min(spacing, process.covariance.length / 2);
  const double intervals = std::min(most, std::ceil(last / spacing));
  std::vector<double> times{last};
  for (int i = 1; i <= intervals; ++i) times.push_back(last * (1 - i / intervals));
  return times;
}

/// The same point, with the peak of each process at another time.
Vector with_peak_at(double time, Vector u, const RandomInputs& inputs) {
  for (Index first = std::ssize(inputs.random); const Process& process : inputs.processes) {
    const std::vector<double> modes = process.modes(time);
    auto own = u.segment(first, std::ssize(modes));
    own = own.norm() * Eigen::Map<const Vector>(modes.data(), own.size()).normalized();
    first += own.size();
  }
  return u;
}

/// A row for each; none for a PDMP, or where the origin has failed.
PointRows design_points_of(const Anchor& anchor, const StudyData& study) {
  const auto* const model = study.view<LimitStateView>();
  if (model == nullptr) return PointRows::Zero(0, anchor.scores.dimension);
  const RandomInputs& inputs = model->limit_state().inputs;
  const auto g = model->in_standard_space(inputs, anchor.noise.control);
  std::vector<Vector> found;
  for (const double time :
       peak_times(anchor.time, inputs, study.model->facts.is_costly ? 0 : 100)) {
    const ReliabilityOptions options{.starts =
                                         time < anchor.time ? std::optional(1) : std::nullopt};
    for (const reliability::Design& design : find_design_points(*g, time, options).points) {
      if (design.beta > 0 && design.beta < 25)
        found.push_back(design.u);  // or weights would underflow
    }
  }
  if (study.model->facts.is_costly && !found.empty()) {
    const std::vector<double> times = peak_times(anchor.time, inputs, 1000);
    for (std::size_t i = 1; i < std::min<std::size_t>(times.size(), 10); ++i)
      found.push_back(with_peak_at(times[i], found.front(), inputs));
  }
  anchor.scores.evaluations += g->evaluations();
  PointRows points(found.size(), anchor.scores.dimension);
  for (Index row = 0; const Vector& u : found) points.row(row++) = u;
  return points;
}

SamplingPlan at_design_points(const Anchor& anchor, const StudyData& study) {
  SamplingPlan plan{SamplingMethod::importance,
                    importance_estimator(anchor, mixture_at(design_points_of(anchor, study)))};
  plan.estimator->first_paths = 200, plan.estimator->least_hits = 50;
  return plan;
}

/// Whether a few scouts find failure only where the design points foretell it, and about as likely.
bool scouts_agree(const Anchor& anchor, const PointRows& design_points) {
  if (design_points.rows() == 0 || design_points.cols() > most_scouted_variables) return false;
  const Exploration found = explore(anchor, scouts);
  if (found.failures.rows() == 0) return false;
  const Vector betas = design_points.rowwise().norm();
  const Eigen::MatrixXd beyond =
      (found.failures * design_points.rowwise().normalized().transpose()).rowwise() -
      betas.transpose();
  const double ratio = found.probability / betas.unaryExpr(&normal_upper_tail).sum();
  return beyond.rowwise().maxCoeff().minCoeff() > -most_stray && ratio > 0.1 && ratio < 10;
}

/// `automatic` takes importance sampling unless its proposal fits badly, and then subset
/// simulation.
SamplingPlan make_plan(SamplingMethod method, const Anchor& anchor, const StudyData& study) {
  if (method == SamplingMethod::directional) return {method, directional_estimator(anchor)};
  if (method != SamplingMethod::subset && study.model->facts.is_costly)
    return at_design_points(anchor, study);

  const auto by_importance = [&](Mixture mixture) {
    return SamplingPlan{SamplingMethod::importance,
                        importance_estimator(anchor, std::move(mixture))};
  };
  PointRows seeds =
      method != SamplingMethod::subset ? design_points_of(anchor, study) : PointRows();
  if (scouts_agree(anchor, seeds)) return by_importance(polished_mixture(anchor, seeds));

  const Exploration explored = explore(anchor);
  const bool has_failures = explored.failures.rows() > 0;
  // Only a limit state has a second search, along rays, for what the population may have missed.
  SamplingPlan by_subsets{
      SamplingMethod::subset, has_failures ? subset_estimator(anchor, explored) : nullptr,
      anchor.scores.is_process ? 3.0 / explorers : std::min(1.0, 3 * explored.probability)};
  if (method == SamplingMethod::subset) return by_subsets;

  if (has_failures && explored.probability > common_probability)
    return by_importance(nominal_mixture(anchor.scores.dimension));
  if (!has_failures && seeds.rows() == 0 && by_subsets.bound > 10 * negligible_probability)
    seeds = far_failures(anchor);
  if (!has_failures && seeds.rows() == 0)
    return {SamplingMethod::importance, nullptr, by_subsets.bound};

  Proposal proposal = fit_proposal(anchor, seeds, explored.failures);
  const bool fits_badly = proposal.effective_paths < fewest_effective_paths ||
                          proposal.probability < explored.probability / 3;
  const bool may_switch = has_failures && study.model->facts.is_smooth_in_draws;
  if (method == SamplingMethod::automatic && may_switch && fits_badly) return by_subsets;
  return by_importance(std::move(proposal.mixture));
}

class ScoredModel final : public RareEventModel {
 public:
  ScoredModel(const StudyData& study, const SimulationOptions& options, const Control& control)
      : study_(study),
        method_(options.method),
        scores_(scores_of(study, options, control)),
        noise_(options.seed, control) {
    gives_exit_times = scores_->gives_exit_times;
    backend = scores_->backend, hardware = scores_->hardware;
  }

  SamplingPlan plan(const RareGoal& goal) override {
    Anchor& anchor = anchor_.emplace(Anchor{*scores_, noise_, goal.times.back(), {}});
    for (const double time : goal.times) anchor.offsets.push_back(time - anchor.time);
    SamplingPlan made = make_plan(method_, anchor, study_);
    if (made.estimator && study_.model->facts.is_costly)
      made.estimator->most_evaluations = most_costly_evaluations;
    return made;
  }

  bool has_seen_undefined() const override { return scores_->has_seen_undefined(); }
  std::string explain_undefined() const override { return scores_->explain_undefined(); }

  std::pair<std::uint64_t, std::uint64_t> evaluations_and_stays() const override {
    return {scores_->evaluations, scores_->stays};
  }

 private:
  const StudyData& study_;
  SamplingMethod method_;
  std::unique_ptr<FailureScores> scores_;
  Noise noise_;
  std::optional<Anchor> anchor_;
};

}  // namespace

std::unique_ptr<RareEventModel> scored_model(const StudyData& study,
                                             const SimulationOptions& options,
                                             const Control& control) {
  return std::make_unique<ScoredModel>(study, options, control);
}

}  // namespace patina::detail::sampling
