// Splitting, and importance sampling within the kernels: a guide is learnt for each way to fail,
// and fresh walks then give the estimate.
#include <algorithm>
#include <bit>
#include <deque>

#include "host/engine/pilot.hpp"
#include "host/methods/sampling/guided/guided_job.hpp"
#include "host/methods/sampling/guided/learner.hpp"
#include "host/methods/sampling/rare_events.hpp"

namespace patina::detail::sampling {
namespace {

// Of one round of learning. Work is in stays of a built-in model.
constexpr double legs_of_a_round = 1e5, work_of_a_round = 1e8, fewest_roots = 512,
                 most_roots = 4096;

/// Of the roots, for the ways to share evenly, so that each mode is known.
constexpr double even_way_share = 0.2;

/// A guided leg costs about so many plain ones.
constexpr double cost_of_guidance = 6;

constexpr std::uint64_t learning_stream = 0x6D1D'E000'0000'0000;

class GuidedModel final : public RareEventModel {
 public:
  GuidedModel(const StudyData& study, const SimulationOptions& options,
              const Arithmetic& arithmetic, const Control& control, const RunContext& context)
      : study_(study),
        options_(options),
        legs_(study.view<GuidedView>()->guided(study.output, false)),
        work_(work_of_path(study, control)),
        pool_(study, legs_.model,
              {JobSetting::guided, arithmetic.precision, arithmetic.tolerance, work_}, options,
              control, context) {
    modes = legs_.model.runnable.failure_modes;
    backend = pool_.backend(), hardware = pool_.hardware();
  }

  SamplingPlan plan(const RareGoal& goal) override;
  bool has_seen_undefined() const override { return worst_fault_.heaviest_undefined > 0; }

  /// Repeats the walk, with a program that explains.
  std::string explain_undefined() const override {
    const GuidedLegs explaining = study_.view<GuidedView>()->guided(study_.output, true);
    const auto simulator = explaining.model.runnable.on_cpu(instruction_sets().front(), 1);
    const WalkOutcome outcome = walk(*simulator->populate(), explaining, guide_of_fault_,
                                     worst_fault_.roots, worst_fault_.seed);
    if (outcome.undefined_end.empty()) return "a formula went wrong on a sampled path.";
    return explaining.describe_fault(outcome.undefined_end);
  }

  std::pair<std::uint64_t, std::uint64_t> evaluations_and_stays() const override {
    return {static_cast<std::uint64_t>(evaluations_), legs_taken_};
  }

  void note(const WalkDigest& digest, const Guide& guide) {
    legs_taken_ += digest.legs;
    evaluations_ += static_cast<double>(digest.legs) / engine_.legs_of_a_path;
    if (digest.heaviest_undefined > worst_fault_.heaviest_undefined)
      worst_fault_ = digest, guide_of_fault_ = guide;
  }

  ReplicatePool& pool() { return pool_; }

 private:
  static double work_of_path(const StudyData& study, const Control& control) {
    const double work =
        work_per_path(runnable(study, Precision::float64), study.output.times.back(), control);
    return work > 0 ? work : 50;
  }

  void size_rounds(double until);
  std::deque<GuideLearner> learn(const RareGoal& goal, std::uint64_t seed);

  const StudyData& study_;
  const SimulationOptions& options_;
  const GuidedLegs legs_;
  const double work_;
  ReplicatePool pool_;
  GuidedEngine engine_{legs_, pool_, 1, 0,
                       [this](const WalkOutcome& outcome, const Guide& guide, std::size_t roots,
                              std::uint64_t seed) {
                         note({outcome.legs, outcome.heaviest_undefined, 0, roots, seed}, guide);
                       }};
  std::uint64_t legs_taken_ = 0;
  double evaluations_ = 0;
  WalkDigest worst_fault_;
  Guide guide_of_fault_{};
};

class GuidedEstimator final : public RareEventEstimator {
 public:
  GuidedEstimator(GuidedModel& model, GuidedJob job) : model_(model), job_(std::move(job)) {
    first_paths = 8 * job_.roots_of_task, least_hits = 200, most_evaluations = 50'000'000;
  }

  void sample(std::uint64_t paths, SampledEvidence& evidence) override {
    job_.windows = evidence.windows;
    job_.roots = {evidence.paths, std::min(paths, model_.pool().batch() * job_.roots_of_task)};
    for (std::string& bytes :
         model_.pool().run(job_, {0, (job_.roots.count - 1) / job_.roots_of_task + 1})) {
      SealedReader reader("a replicate", std::move(bytes), replicate_kind);
      WalkDigest digest;
      reader(digest);
      model_.note(digest, job_.guides.at(digest.guide));
      evidence += SampledEvidence::read(reader);
    }
  }

 private:
  GuidedModel& model_;
  GuidedJob job_;
};

/// By a few paths that are all but left alone.
void GuidedModel::size_rounds(double until) {
  constexpr std::size_t roots = 32;
  Guide plain{{-1, until, 0, 0}, {0, HUGE_VAL, 0}};
  plain.tilts = TiltFit(legs_).table(plain.aim, {0, 0, 1e-6, 1e-6});
  pool_.for_each(1, [&](std::size_t, Population& members) {
    engine_.legs_of_a_path =
        static_cast<double>(walk(members, legs_, plain, roots, pilot_seed).legs) / roots;
  });
  const double affordable =
      std::min(legs_of_a_round / engine_.legs_of_a_path, work_of_a_round / work_);
  engine_.roots = std::bit_floor(
      static_cast<std::size_t>(std::clamp(1.5 * affordable, fewest_roots, most_roots)));
}

/// The likeliest way goes first. One is given up once it is negligible beside those that are found.
std::deque<GuideLearner> GuidedModel::learn(const RareGoal& goal, std::uint64_t seed) {
  std::deque<GuideLearner> learners;
  for (std::uint64_t way = 0; way < legs_.ways; ++way)
    learners.emplace_back(engine_,
                          FailureAim{goal.from, goal.times.back(), way, std::uint64_t{1} << way},
                          mixed(seed ^ learning_stream, way));
  const double negligible =
      0.03 * std::min(options_.target_error.value_or(1), default_target(study_));
  while (true) {
    double found = 0;
    for (GuideLearner& learner : learners) {
      for (const GuideLearner& other : learners) learner.take_over_from(other);
      if (learner.stage == GuideLearner::found) found += learner.probability;
    }
    GuideLearner& next = *std::ranges::max_element(learners, {}, [](const GuideLearner& one) {
      return one.stage == GuideLearner::searching ? one.ceiling : -1;
    });
    if (next.stage != GuideLearner::searching || next.ceiling < negligible * found) return learners;
    next.run_round();
  }
}

SamplingPlan GuidedModel::plan(const RareGoal& goal) {
  const bool splits = options_.method != SamplingMethod::importance;
  SamplingPlan made{options_.method == SamplingMethod::automatic ? SamplingMethod::splitting
                                                                 : options_.method};
  size_rounds(goal.times.back());
  GuidedJob job(legs_);
  job.times.assign(goal.times.begin(), goal.times.end());
  job.seed = mixed(mixed(options_.seed, std::bit_cast<std::uint64_t>(goal.times.back())),
                   std::bit_cast<std::uint64_t>(goal.from));
  job.roots_of_task = engine_.roots;

  std::uint64_t unguided = 0;
  double probability = 0, spread = 0;
  made.bound = 0;
  for (const GuideLearner& learner : learn(goal, job.seed)) {
    const Guide guide = learner.guide(splits);
    if (learner.stage != GuideLearner::found) {
      unguided |= guide.aim.counted_ways;
      made.bound += std::min(learner.probability, 3.0 / static_cast<double>(engine_.roots));
      continue;
    }
    job.guides.push_back(guide), job.shares.push_back(learner.probability);
    probability += learner.probability,
        spread += learner.probability * std::sqrt(learner.legs_for_unit_error);
    made.failures.insert(made.failures.end(), learner.failures.begin(), learner.failures.end());
  }
  if (job.guides.empty()) return made;
  job.guides.begin()[std::ranges::max_element(job.shares) - job.shares.begin()].aim.counted_ways |=
      unguided;
  for (double& share : job.shares)
    share = std::lerp(share / probability, 1.0 / static_cast<double>(job.shares.size()),
                      even_way_share);
  made.gain = engine_.legs_of_a_path * probability / (cost_of_guidance * spread * spread);
  made.estimator = std::make_unique<GuidedEstimator>(*this, std::move(job));
  return made;
}

}  // namespace

std::unique_ptr<RareEventModel> guided_model(const StudyData& study,
                                             const SimulationOptions& options,
                                             const Arithmetic& arithmetic, const Control& control,
                                             const RunContext& context) {
  return std::make_unique<GuidedModel>(study, options, arithmetic, control, context);
}

}  // namespace patina::detail::sampling
