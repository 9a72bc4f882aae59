// All that a command is asked, whether on the command line or from Python.
#pragma once

#include "host/base/toml/settings.hpp"
#include "host/decisions/optimize/optimum.hpp"
#include "host/methods/method.hpp"
#include "patina/cracks.hpp"
#include "patina/maintenance.hpp"

namespace patina::detail {

enum class Command {
  simulate,
  solve,
  compare,
  maintain,
  advise,
  optimize,
  sensitivity,
  fit,
  predict,
  crossvalidate,
  bench,
  devices,
  example
};

using OptionalPath = std::optional<std::filesystem::path>;

/// Of fit, predict and crossvalidate.
struct MeasurementArguments {
  std::filesystem::path measurements;
  TableOptions table;
  FitOptions fit;
  PredictionOptions prediction;
  std::optional<bool> starts_at_first_reading;
  std::optional<std::string> specimen;
  std::optional<std::size_t> observed;
  OptionalPath output;
  OptionalPath bundle;
  std::string crack_option;  ///< one that was given, of those for the crack model alone
};

/// Of maintain and advise.
struct MaintenanceArguments {
  MaintenanceOptions options;
  OptionalPath grids;
  OptionalPath save_grids;
  OptionalPath save_rule;
  std::filesystem::path rule;
  std::vector<std::string> state;
};

struct Arguments {
  Command command = Command::devices;
  std::vector<std::string> words;  ///< as they were typed
  std::filesystem::path study;
  std::vector<Setting> settings;
  std::vector<Setting> sweep;  ///< one for each run
  OptionalPath each;           ///< the table of a fleet; for predict, it may have no name
  std::optional<std::string> example;
  const Method* method = &method_of(SamplingMethod::monte_carlo);
  ComparisonOptions options;
  CurveFile against;
  int threads = 0;
  int repeats = 5;
  bool json = false;
  OptionalPath csv;
  OptionalPath report;
  OptionalPath exit_times;
  OptionalPath trajectories;
  OptionalPath remaining_life;
  OptionalPath vtk;
  std::uint64_t trajectory_count = 10;
  MeasurementArguments measured;
  MaintenanceArguments maintenance;
  OptimumProblem optimum;
  std::optional<double> failure_by;  ///< of sensitivity

  /// Once all options are stored, gives each part what it shares with the others.
  void complete() {
    options.quantization.seed = measured.fit.seed = measured.prediction.seed =
        options.simulation.seed;
    measured.prediction.start_at_first_reading = measured.starts_at_first_reading.value_or(false);
    measured.prediction.start_at_initial_length = !measured.starts_at_first_reading.value_or(true);
    maintenance.options.simulation = options.simulation;
    if (!against.path.empty()) options.against = against;
  }
};

}  // namespace patina::detail
