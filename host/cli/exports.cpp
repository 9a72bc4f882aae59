#include "host/cli/exports.hpp"

#include <algorithm>

#include "host/base/control.hpp"
#include "host/cli/terminal.hpp"
#include "host/engine/numerics.hpp"
#include "host/methods/pde/solver.hpp"
#include "host/output/csv.hpp"
#include "host/output/vtk.hpp"
#include "patina/error.hpp"

namespace patina::cli {

Exports::Exports(const Arguments& arguments, const Study& study, OutputFiles& files)
    : arguments_(arguments),
      study_(study),
      curve_(files.open(arguments.csv)),
      exit_times_(files.open(arguments.exit_times)),
      trajectories_(files.open(arguments.trajectories)),
      remaining_life_(files.open(arguments.remaining_life)),
      vtk_(files.open(arguments.vtk)) {
  if (vtk_ != nullptr && study.data().view<detail::MeshView>() == nullptr)
    throw InputError("--vtk applies to a plate alone. Leave it out.");
  if (remaining_life_ != nullptr &&
      study.data().view<detail::pde::RemainingLifeView>() == nullptr) {
    throw InputError(
        "--remaining-life applies to corrosion alone. For a crack, use `patina predict`.");
  }
  if (trajectories_ != nullptr &&
      (!arguments.method->is_plain() || study.data().view<detail::TraceView>() == nullptr)) {
    throw InputError(
        "--trajectories applies to plain Monte Carlo on the engine's own models alone. Leave it "
        "out.");
  }
  if (exit_times_ != nullptr) exit_times_->write(detail::exit_times_header);
}

ComparisonOptions Exports::options(const Control& control) const {
  ComparisonOptions options = arguments_.options;
  if (exit_times_ == nullptr) return options;
  const Precision precision =
      choose_numerics(study_.data(), options.simulation, control).arithmetic.precision;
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
                                 const detail::Arithmetic& arithmetic, const Control& control) {
  const detail::StudyData study = with_arithmetic(study_.data(), arithmetic);
  const SimulationOptions& options = arguments_.options.simulation;
  const detail::Tracer trace =
      study.view<detail::TraceView>()->tracer(study.output, arithmetic.precision);
  const detail::TraceLabels labels = study.view<detail::TraceView>()->trace_labels();
  const detail::Experiment experiment{options.seed,
                                      horizon.value_or(detail::horizon_of(study.output))};
  trajectories_->write(detail::trajectories_header(labels));
  for (std::uint64_t i = 0; i < std::min(arguments_.trajectory_count, simulated); ++i) {
    const std::uint64_t path = options.first_path + i;
    trajectories_->write(
        detail::trajectory_rows(labels, path, trace(experiment, path), arithmetic.precision));
    detail::throw_if_stopped(control);
  }
  trajectories_->commit();
}

void Exports::finish_after_fault(const detail::PathFault& fault, const Control& control) {
  if (trajectories_ == nullptr) return;
  write_trajectories(std::nullopt, arguments_.options.simulation.paths.value_or(UINT64_MAX),
                     fault.arithmetic, control);
}

void Exports::finish(std::span<const Result> results, bool partial, const Control& control) {
  save(exit_times_, "", partial);
  if (curve_ != nullptr) save(curve_, detail::curve_csv(results), partial);
  if (partial) return;  // the others take more work, and the user has asked to stop

  if (trajectories_ != nullptr) {
    const Result& simulation = results.front();
    const Sampling sampling = simulation.sampling.value_or(Sampling{});
    write_trajectories(simulation.horizon, sampling.paths, detail::arithmetic_of(sampling),
                       control);
  }
  const detail::StudyData& study = study_.data();
  if (vtk_ != nullptr)
    save(vtk_, vtk_text(study.view<detail::MeshView>()->fields(study.output, results)));
  if (remaining_life_ == nullptr) return;
  save(remaining_life_, study.view<detail::pde::RemainingLifeView>()->remaining_life_csv(
                            arguments_.options.pde, control));
}

}  // namespace patina::cli
