// What a simulation needs before its first path: a back end, and bins from a pilot run.
#pragma once

#include "host/engine/backend.hpp"

namespace patina::detail {

struct Setup {
  Setup(const Runnable& model, const StudyData& study, const SimulationOptions& options,
        const Control& control);

  ChosenBackend backend;
  Bins bins;
  double horizon;
  double stays_per_path;
};

}  // namespace patina::detail
