#include "host/commands/exports.hpp"

#include <algorithm>

#include "host/base/control.hpp"
#include "host/engine/numerics.hpp"
#include "host/methods/pde/solver.hpp"
#include "host/output/csv.hpp"
#include "host/output/vtk.hpp"
#include "patina/error.hpp"

namespace patina::commands {

Exports::Exports(Job& job, const Study& study)
    : job_(job),
      arguments_(job.arguments),
      study_(study),
      curve_(job.files.open(arguments_.csv)),
      exit_times_(job.files.open(arguments_.exit_times)),
      trajectories_(job.files.open(arguments_.trajectories)),
      remaining_life_(job.files.open(arguments_.remaining_life)),
      vtk_(job.files.open(arguments_.vtk)) {
  if (vtk_ != nullptr && study.data().view<detail::MeshView>() == nullptr)
    throw InputError("--vtk applies to a plate alone. Leave it out.");
  if (remaining_life_ != nullptr &&
      study.data().view<detail::pde::RemainingLifeView>() == nullptr) {
    throw InputError(
        "--remaining-life applies to corrosion alone. For a crack, use `patina predict`.");
  }
  if (trajectories_ != nullptr &&
      (!arguments_.method->is_plain() || study.data().view<detail::TraceView>() == nullptr)) {
    throw InputError(
        "--trajectories applies to plain Monte Carlo on the engine's own models alone. Leave it "
        "out.");
  }
  if (exit_times_ != nullptr) exit_times_->write(detail::exit_times_header);
}

ComparisonOptions Exports::options() const {
  ComparisonOptions options = arguments_.options;
  if (exit_times_ == nullptr) return options;
  const Precision precision =
      choose_numerics(study_.data(), options.simulation, job_.control).arithmetic.precision;
  options.simulation.on_exit_times = [this, precision](std::uint64_t first,
                                                       std::span<const double> times) {
    constexpr std::size_t piece = 1 << 14;
    for (std::size_t i = 0; i < times.size(); i += piece) {
      exit_times_->write(detail::exit_time_rows(
          first + i, times.subspan(i, std::min(piece, times.size() - i)), precision));
    }
  };
  return options;
}

void Exports::write_trajectories(std::optional<double> horizon, std::uint64_t simulated,
                                 const detail::Arithmetic& arithmetic) {
  const detail::StudyData study = with_arithmetic(study_.data(), arithmetic);
  const SimulationOptions& options = arguments_.options.simulation;
  const auto& model = *study.view<detail::TraceView>();
  const detail::Tracer trace = model.tracer(study.output, arithmetic.precision);
  const detail::TraceLabels labels = model.trace_labels();
  const detail::Experiment experiment{options.seed,
                                      horizon.value_or(detail::horizon_of(study.output))};
  trajectories_->write(detail::trajectories_header(labels));
  for (std::uint64_t i = 0; i < std::min(arguments_.trajectory_count, simulated); ++i) {
    const std::uint64_t path = options.first_path + i;
    trajectories_->write(
        detail::trajectory_rows(labels, path, trace(experiment, path), arithmetic.precision));
    detail::throw_if_stopped(job_.control);
  }
  trajectories_->commit();
}

void Exports::finish_after_fault(const detail::PathFault& fault) {
  if (trajectories_ == nullptr) return;
  write_trajectories(std::nullopt, arguments_.options.simulation.paths.value_or(UINT64_MAX),
                     fault.arithmetic);
}

void Exports::finish(std::span<const Result> results, bool partial) {
  job_.save(exit_times_, "", partial);
  if (curve_ != nullptr) job_.save(curve_, detail::curve_csv(results), partial);
  if (partial) return;  // the others take more work, and the user has asked to stop

  if (trajectories_ != nullptr) {
    const Result& simulation = results.front();
    const Sampling sampling = simulation.sampling.value_or(Sampling{});
    write_trajectories(simulation.horizon, sampling.paths, detail::arithmetic_of(sampling));
  }
  const detail::StudyData& study = study_.data();
  if (vtk_ != nullptr)
    job_.save(vtk_, vtk_text(study.view<detail::MeshView>()->fields(study.output, results)));
  if (remaining_life_ == nullptr) return;
  job_.save(remaining_life_, study.view<detail::pde::RemainingLifeView>()->remaining_life_csv(
                                 arguments_.options.pde, job_.control));
}

}  // namespace patina::commands
