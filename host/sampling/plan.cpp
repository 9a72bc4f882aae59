#include "host/sampling/plan.hpp"

#include "host/reliability/design_points.hpp"
#include "host/sampling/directional.hpp"
#include "host/sampling/importance.hpp"
#include "host/sampling/subset.hpp"

namespace patina::detail::sampling {
namespace {

/// Above it no proposal beats the law itself by much.
constexpr double common_probability = 0.1;

/// A proposal whose last round was worth fewer paths cannot be trusted.
constexpr double fewest_effective_paths = 40;

/// A row for each; none for a process, or where the origin has failed.
Points design_points_of(const Anchor& anchor, const StudyData& study) {
  Points points(0, anchor.scores.dimension);
  if (inputs_of(study.model) == nullptr) return points;
  const auto g = reliability::limit_state_of(study, anchor.noise.control);
  for (const reliability::Design& design : find_design_points(*g, anchor.time, {}).points) {
    if (design.beta <= 0 || design.beta > 25) continue;  // the weights' squares would underflow
    points.conservativeResize(points.rows() + 1, Eigen::NoChange);
    points.bottomRows(1) = design.u.transpose();
  }
  anchor.scores.evaluations += g->evaluations();
  return points;
}

Plan at_design_points(const Anchor& anchor, const StudyData& study) {
  Plan plan{SamplingMethod::importance,
            importance_estimator(anchor, mixture_at(design_points_of(anchor, study)))};
  plan.estimator->first_paths = 200, plan.estimator->least_hits = 50;
  return plan;
}

}  // namespace

Plan make_plan(SamplingMethod method, const Anchor& anchor, const StudyData& study) {
  if (method == SamplingMethod::directional) return {method, directional_estimator(anchor)};
  if (method != SamplingMethod::subset && is_costly(study.model))
    return at_design_points(anchor, study);

  const Exploration explored = explore(anchor);
  const bool has_failures = explored.failures.rows() > 0;
  // Only a limit state has a second search, along rays, for what the population may have missed.
  Plan by_subsets{
      SamplingMethod::subset, has_failures ? subset_estimator(anchor, explored) : nullptr,
      anchor.scores.is_process ? 3.0 / explorers : std::min(1.0, 3 * explored.probability)};
  if (method == SamplingMethod::subset) return by_subsets;

  const auto by_importance = [&](Mixture mixture) {
    return Plan{SamplingMethod::importance, importance_estimator(anchor, std::move(mixture))};
  };
  if (has_failures && explored.probability > common_probability)
    return by_importance(nominal_mixture(anchor.scores.dimension));
  Points seeds = design_points_of(anchor, study);
  if (!has_failures && seeds.rows() == 0 && by_subsets.bound > 10 * negligible_probability)
    seeds = far_failures(anchor);
  if (!has_failures && seeds.rows() == 0)
    return {SamplingMethod::importance, nullptr, by_subsets.bound};

  Proposal proposal = fit_proposal(anchor, seeds, explored.failures);
  // Which draws take a discrete step differs from path to path.
  const bool fits_badly =
      proposal.effective_paths < fewest_effective_paths ||
      proposal.probability < explored.probability / 3 ||
      (anchor.scores.is_process && std::ranges::any_of(explored.levels, [](const auto& level) {
         return level.share < discrete_share;
       }));
  // The crack's tables scatter its outcomes over the draws, where small moves do not find them.
  const bool may_switch = has_failures && !std::holds_alternative<CrackSpec>(study.model);
  if (method == SamplingMethod::automatic && may_switch && fits_badly) return by_subsets;
  return by_importance(std::move(proposal.mixture));
}

}  // namespace patina::detail::sampling
