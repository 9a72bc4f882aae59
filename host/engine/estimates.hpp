// From a run's set-up and its tally to a result, with its warnings.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/engine/backend.hpp"
#include "host/engine/pilot.hpp"
#include "kernels/core/state_tally.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct Setup {
  Setup(const Runnable& model, const StudyData& study, const SimulationOptions& options,
        const Control& control);

  /// Lays out the bins anew, for lives up to this one.
  void reach_to(double life, const Runnable& model, const Output& output);

  /// Chooses again, if the CPU was taken for a job that has turned out to need so many paths.
  bool takes_gpu_for(std::uint64_t paths, const Runnable& model, SimulationOptions options,
                     const Control& control);

  double work_per_path;  ///< in stays of a built-in model
  ChosenBackend backend;
  Pilot pilot;
  Bins bins;
  double horizon = 0;
};

struct Simulation {
  Result result;
  Estimate payoff{};               ///< these two are of a maintained model
  std::vector<Estimate> causes{};  ///< the share of the paths that each has ended
};

/// Completes `result`, with the errors of independent paths. Throws Interrupted if there is none.
Simulation estimates_from(const Tally& tally, const Setup& setup, const Runnable& model,
                          const StudyData& study, const SimulationOptions& options, Result result);

/// The same, without naming a back end.
Simulation estimates_from(const Tally& tally, const Bins& bins, double horizon,
                          const Runnable& model, const StudyData& study,
                          const SimulationOptions& options, Result result);

/// `stages` are the tallies of the first paths.
std::shared_ptr<const Workings> workings_of(Tally tally, std::span<const Tally> stages,
                                            const Setup& setup, const Runnable& model,
                                            const StudyData& study);

/// From a pilot's values for each time, of so many variables.
std::vector<StateScale> scales_for(std::vector<std::vector<double>> samples, std::size_t variables,
                                   Precision precision);

/// Fills in the paths, the mean, the sd and the quantiles. Returns false if values lay beyond the
/// bins, which leaves out the moments.
bool summarise(std::span<const StateBin> bins, const StateScale& scale,
               std::span<const double> probabilities, StateSummary& summary);

}  // namespace patina::detail
