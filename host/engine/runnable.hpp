// A model of any kind, as the engine runs it.
#pragma once

#include <cassert>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "host/study/study.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/error.hpp"

namespace patina::detail {

/// A formula has gone wrong on one path, which the message names.
class PathFault : public ComputationError {
 public:
  PathFault(const std::string& message, const Arithmetic& used)
      : ComputationError(message), arithmetic(used) {}

  Arithmetic arithmetic;
};

/// A path has reached a limit, in a run that was to stop at that.
class UnfinishedPath : public ComputationError {
 public:
  UnfinishedPath() : ComputationError("a path has reached its limit on steps or jumps") {}
};

struct Runnable {
  std::function<std::unique_ptr<Simulator>(InstructionSet, int threads)> on_cpu;
  std::function<std::unique_ptr<Simulator>(const Device&)>
      on_gpu{};  ///< empty if there is no kernel

  bool has_outcomes = false;
  bool is_maintained = false;  ///< so that its outcomes are `Ending`s, with payoffs
  bool has_lifetime = true;    ///< or else it fails at once or never
  std::vector<std::string> failure_modes{"threshold"};  ///< by cause, if it has outcomes
  std::string limits = "1000000 stays";                 ///< at which a path is left unfinished

  /// For a model from formulas: what went wrong on a path that has ended in a fault.
  std::function<std::string(const Experiment&, std::uint64_t path)> explain_fault{};

  /// For one whose states are tallied: their scales, from so many paths.
  std::function<std::vector<StateScale>(const Experiment&, std::uint64_t paths, const Control&)>
      state_scales{};

  /// For a model from formulas: the operations of a path, from a few. Throws Interrupted.
  std::function<double(const Experiment&, const Control&)> operations_per_path{};

  /// For a model from formulas: about how long NVRTC takes on it, over the runs that share that.
  double seconds_to_compile = 0;
  bool is_of_fleet = false;  ///< so that its paths are run in pieces
  bool has_legs = false;     ///< so that they are run in populations

  std::vector<double> dates{};  ///< near the output times, at which the hazard may step
  Arithmetic arithmetic{};
  bool has_draws = true;
  DrawLayout layout{};
  std::uint32_t stays_per_block = 1;
  bool is_black_box = false;  ///< so that a path may take long
  std::uint64_t default_paths = 10'000'000;
  bool stops_if_unfinished = false;
  bool may_be_costly = false;  ///< so that fewer are run, if each takes much work
};

/// In a precision that has been chosen.
inline Runnable runnable(const StudyData& study, Precision precision) {
  assert(precision != Precision::automatic);
  return study.model->runnable(study.output, precision);
}

/// For a model that both back ends take.
template <class Model>
Runnable on_both_back_ends(Model model) {
  const auto shared = std::make_shared<const Model>(std::move(model));
  return {[shared](InstructionSet set, int threads) {
            return make_cpu_simulator(*shared, set, threads);
          },
          [shared](const Device& device) { return make_cuda_simulator(*shared, device); }};
}

}  // namespace patina::detail
