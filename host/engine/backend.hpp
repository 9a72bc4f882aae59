// Chooses where a simulation runs.
#pragma once

#include <memory>
#include <string>

#include "host/engine/runnable.hpp"
#include "patina/options.hpp"

namespace patina::detail {

struct ChosenBackend {
  std::unique_ptr<Simulator> simulator;
  std::string name;
  std::string hardware;  ///< for the CPU, with the reason if a GPU would have been taken
};

/// It takes each GPU that matches the CPU on a few thousand paths of this model.
ChosenBackend choose_backend(const Runnable& model, double horizon,
                             const SimulationOptions& options, int threads);

}  // namespace patina::detail
