#include "host/methods/sampling/scores.hpp"

#include "host/base/parallel.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/pilot.hpp"
#include "host/math/statistics.hpp"

namespace patina::detail::sampling {
namespace {

constexpr Index first_blocks = 6, most_coordinates = 512;

class EngineScores final : public FailureScores {
 public:
  EngineScores(Runnable model, bool has_margins, const StudyData& study,
               const SimulationOptions& options, const Control& control)
      : control_(control),
        seed_(options.seed),
        has_margins_(has_margins),
        takes_normals_(study.limit_state() != nullptr),
        model_(std::move(model)) {
    ChosenBackend chosen =
        choose_backend(model_, study.output.times.back(), options, thread_count(control));
    simulator_ = std::move(chosen.simulator), backend = chosen.name, hardware = chosen.hardware;
    is_process = !takes_normals_;
    dimension = model_.layout.at_start;
    if (!takes_normals_)
      dimension = std::min(most_coordinates, dimension + first_blocks * model_.layout.per_block);
  }

  Vector operator()(double time, const PointRows& points) override {
    throw_if_stopped(control_);
    const PointRows offsets = takes_normals_ ? PointRows() : offsets_of(points);
    Vector scores(points.rows());
    const std::uint64_t new_stays = simulator_->exit_times(
        experiment(time, takes_normals_ ? points : offsets, evaluations), evaluations,
        {scores.data(), static_cast<std::size_t>(scores.size())});
    for (double& score : scores) {
      if (has_margins_) {
        score = score < 0 ? -score : score - time;
      } else {
        score = score < 0 ? undefined_score : std::min(score - time, 1e300);
      }
    }
    note(scores, points, time);
    blocks_a_path_ = static_cast<double>(new_stays) / static_cast<double>(scores.size()) /
                     model_.stays_per_block;
    stays += new_stays;
    return scores;
  }

  bool widen() override {
    const auto [at_start, per_block] = model_.layout;
    if (dimension >= most_coordinates ||
        1.5 * blocks_a_path_ * per_block <= static_cast<double>(dimension - at_start))
      return false;
    dimension = std::min(most_coordinates,
                         at_start + 2 * static_cast<Index>(blocks_a_path_ + 1) * per_block);
    return true;
  }

  std::string explain_undefined() const override {
    if (!model_.explain_fault)
      return "some sampled paths were stopped after " + model_.limits + ".";
    const PointRows draws = takes_normals_ ? PointRows(likeliest_undefined_.point)
                                           : offsets_of(likeliest_undefined_.point);
    return model_.explain_fault(
        {seed_, likeliest_undefined_.time, given(draws, likeliest_undefined_.path)},
        likeliest_undefined_.path);
  }

 private:
  PointRows offsets_of(const PointRows& normals) const {
    PointRows offsets(normals.rows(), normals.cols());
    parallel_for(control_, static_cast<std::size_t>(normals.size()), 8192, [&](std::size_t i) {
      const double z = normals.data()[i];
      offsets.data()[i] = std::copysign(std::max(normal_upper_tail(std::abs(z)), 1e-300), -z);
    });
    return offsets;
  }

  GivenDraws given(const PointRows& draws, std::uint64_t first_path) const {
    return {draws.data(), first_path, static_cast<std::uint32_t>(draws.rows()),
            static_cast<std::uint32_t>(draws.cols()), model_.layout};
  }

  Experiment experiment(double time, const PointRows& draws, std::uint64_t first_path) {
    return {seed_, has_margins_ ? time : std::max(2 * time, long_horizon()),
            given(draws, first_path)};
  }

  /// One by which most paths have ended, unless they would be very long.
  double long_horizon() {
    if (long_horizon_ > 0) return long_horizon_;
    std::vector<double> times(64);
    for (long_horizon_ = 1e-9; long_horizon_ < 1e29; long_horizon_ *= 2) {
      if (simulator_->exit_times({pilot_seed, long_horizon_}, 0, times) > 2000 * times.size() ||
          2 * std::ranges::count(times, censored_time) < std::ssize(times))
        break;
    }
    return long_horizon_;
  }

  const Control& control_;
  std::uint64_t seed_;
  bool has_margins_, takes_normals_;
  Runnable model_;
  std::unique_ptr<Simulator> simulator_;
  double long_horizon_ = 0, blocks_a_path_ = 0;
};

}  // namespace

void FailureScores::note(const Vector& scores, const PointRows& points, double time) {
  for (Index row = 0; row < scores.size(); ++row, ++evaluations) {
    if (scores(row) == undefined_score &&
        (!has_seen_undefined() || points.row(row).norm() < likeliest_undefined_.point.norm()))
      likeliest_undefined_ = {points.row(row), time, evaluations};
  }
}

std::unique_ptr<FailureScores> scores_on_engine(Runnable model, bool has_margins,
                                                const StudyData& study,
                                                const SimulationOptions& options,
                                                const Control& control) {
  return std::make_unique<EngineScores>(std::move(model), has_margins, study, options, control);
}

std::unique_ptr<FailureScores> scores_of(const StudyData& study, const SimulationOptions& options,
                                         const Control& control) {
  if (const auto* const model = study.view<ScoreView>())
    return model->scores(study, options, control);
  return scores_on_engine(runnable(study, Precision::float64), false, study, options, control);
}

}  // namespace patina::detail::sampling
