// Chooses where a simulation runs.
#pragma once

#include <memory>
#include <string>
#include <utility>

#include "host/engine/runnable.hpp"
#include "patina/error.hpp"
#include "patina/options.hpp"

namespace patina::detail {

/// The GPUs that were asked for have failed their trial.
struct GpuRefused : ComputationError {
  GpuRefused(const std::string& message, std::string why)
      : ComputationError(message), reason(std::move(why)) {}

  std::string reason;
};

struct ChosenBackend {
  std::unique_ptr<Simulator> simulator;
  std::string name;
  std::string hardware;  ///< for the CPU, with the reason if a GPU would have been taken
  bool has_refused_a_gpu = false;
  bool spares_compiling = false;            ///< it is the CPU only because the job is small
  std::unique_ptr<Simulator> beside_gpu{};  ///< the CPU, for small jobs, if a GPU was taken
};

/// Whether a GPU would end this much work sooner than the CPU, for all that it must compile first.
bool repays_compiling(const Runnable& model, double work, int threads);

/// It takes each GPU that matches the CPU on a few thousand paths of this model. The work of a
/// path, in stays of a built-in model, is known only of one that must be compiled for a GPU.
ChosenBackend choose_backend(const Runnable& model, double horizon,
                             const SimulationOptions& options, int threads,
                             double work_per_path = 0);

}  // namespace patina::detail
