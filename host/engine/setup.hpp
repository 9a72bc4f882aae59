// What a simulation needs before its first path: a back end, and bins from a pilot run.
#pragma once

#include "host/engine/backend.hpp"
#include "host/engine/pilot.hpp"

namespace patina::detail {

struct Setup {
  Setup(const Runnable& model, const StudyData& study, const SimulationOptions& options,
        const Control& control);

  /// Lays out the bins anew, for lives up to this one.
  void reach_to(double life, const Runnable& model, const Output& output);

  double work_per_path;  ///< in stays of a built-in model
  ChosenBackend backend;
  Pilot pilot;
  Bins bins;
  double horizon = 0;
};

}  // namespace patina::detail
