#include "host/models/limit_state/black_box_model.hpp"

#include <fmt/format.h>

#include "host/base/parallel.hpp"
#include "host/engine/backend.hpp"
#include "host/methods/reliability/limit_state.hpp"
#include "host/study/model_fields.hpp"
#include "kernels/core/sampler.hpp"

namespace patina::detail {
namespace {

double first_failure(const BlackBox& spec, const std::vector<double>& times,
                     const Experiment& experiment, std::uint64_t path) {
  std::vector<double> point;
  for (std::uint32_t page = 0; point.size() < spec.inputs.dimension(); ++page) {
    const auto block = draw_block<double>(experiment.seed, path, 0, page);
    for (const Draw<double> draw : experiment.given.over(block, path, 0, page).draw)
      point.push_back(standard_normal(draw));
  }
  const Realisation inputs(spec.inputs, point);
  const auto is_sound = [&](double time) {
    const double g = spec.g(inputs, time);
    if (!std::isnan(g)) return g > 0;
    throw ComputationError(fmt::format("g is not a number (NaN) where {}.", inputs.describe(time)));
  };
  if (is_sound(times.back())) return censored_time;
  return *std::partition_point(times.begin(), times.end() - 1, is_sound);
}

class BlackBoxLimitState final : public reliability::StandardLimitState {
 public:
  BlackBoxLimitState(const BlackBox& spec, const Control& its_control)
      : StandardLimitState(spec.inputs.dimension(), spec.is_costly ? costly : cheap, its_control),
        spec_(spec) {}

 private:
  double value(const reliability::Vector& u, double time) const override {
    return spec_.g(Realisation(spec_.inputs, reliability::span_of(u)), time);
  }

  const BlackBox& spec_;
};

class BlackBoxScores final : public sampling::FailureScores {
 public:
  BlackBoxScores(const BlackBox& spec, const Control& control) : spec_(spec), control_(control) {
    dimension = static_cast<Eigen::Index>(spec.inputs.dimension());
    gives_exit_times = false;
  }

  sampling::Vector operator()(double time, const sampling::PointRows& points) override {
    sampling::Vector scores(points.rows());
    parallel_for(control_, static_cast<std::size_t>(points.rows()), spec_.is_costly ? 1 : 256,
                 [&](std::size_t i) {
                   const sampling::PointRow point = points.row(static_cast<Eigen::Index>(i));
                   const double g = spec_.g(at(point), time);
                   scores.data()[i] =
                       std::isnan(g) ? sampling::undefined_score : std::min(g, 1e300);
                 });
    note(scores, points, time);
    return scores;
  }

  std::string explain_undefined() const override {
    return fmt::format("g is not a number (NaN) where {}.",
                       at(likeliest_undefined_.point).describe(likeliest_undefined_.time));
  }

 private:
  Realisation at(const sampling::PointRow& point) const {
    return {spec_.inputs, {point.data(), static_cast<std::size_t>(point.size())}};
  }

  const BlackBox& spec_;
  const Control& control_;
};

}  // namespace

BlackBoxModel::BlackBoxModel(const BlackBox& box, std::string description, std::string json)
    : StudyModel({.description = std::move(description),
                  .is_costly = box.is_costly,
                  .is_tied_to_times = true,
                  .has_fingerprint = false}),
      limit_state_{.inputs = box.inputs, .has_lifetime = !box.is_costly},
      box_(box),
      json_(std::move(json)) {}

void BlackBoxModel::list_fields(ModelFields& fields) const {
  fields.add_as_written(json_, "black box", json_);
}

std::unique_ptr<reliability::StandardLimitState> BlackBoxModel::in_standard_space(
    const RandomInputs& /*inputs*/, const Control& control) const {
  return std::make_unique<BlackBoxLimitState>(box_, control);
}

std::unique_ptr<sampling::FailureScores> BlackBoxModel::scores(const StudyData& study,
                                                               const SimulationOptions& options,
                                                               const Control& control) const {
  auto own = std::make_unique<BlackBoxScores>(box_, control);
  own->hardware =
      choose_backend(runnable(study.output, Precision::float64), 0, options, thread_count(control))
          .hardware;
  return own;
}

Runnable BlackBoxModel::runnable(const Output& output, Precision precision) const {
  // A chunk shares its paths among the threads itself, since a few may take long.
  const auto on_cpu = [spec = box_, times = output.times](InstructionSet, int threads) {
    const auto chunk = [=](const Experiment& experiment, PathRange paths,
                           const Destination& destination) {
      std::vector<double> exits(paths.count);
      parallel_for({threads}, exits.size(), spec.is_costly ? 1 : 64, [&](std::size_t i) {
        exits[i] = first_failure(spec, times, experiment, paths.first + i);
      });
      if (destination.tally == nullptr) {
        std::ranges::copy(exits, destination.exit_times);
      } else {
        destination.tally->add(destination.bins, exits.data(), paths.count);
      }
      return paths.count;
    };
    return make_cpu_simulator(chunk, 1);
  };
  return {.on_cpu = on_cpu,
          .has_lifetime = false,
          .failure_modes = {"g"},
          .arithmetic = {precision},
          .layout = {static_cast<std::uint32_t>(box_.inputs.dimension()), 0},
          .is_black_box = true,
          .default_paths = box_.is_costly ? 1024 : Runnable().default_paths};
}

}  // namespace patina::detail
