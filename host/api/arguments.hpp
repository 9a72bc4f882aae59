// All that a command is asked, whether on the command line or from Python.
#pragma once

#include "host/base/toml/settings.hpp"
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
  fit,
  predict,
  crossvalidate,
  bench,
  devices,
  example
};

using OptionalPath = std::optional<std::filesystem::path>;

/// Of fit, predict and crossvalidate.
struct CrackArguments {
  std::filesystem::path measurements;
  TableOptions table;
  FitOptions fit;
  PredictionOptions prediction;
  std::optional<bool> starts_at_first_reading;
  std::optional<std::string> specimen;
  std::optional<std::size_t> observed;
  OptionalPath output;
  OptionalPath bundle;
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
  OptionalPath each;           ///< the table of a fleet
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
  CrackArguments crack;
  MaintenanceArguments maintenance;

  /// Once all options are stored, gives each part what it shares with the others.
  void complete() {
    options.quantization.seed = crack.fit.seed = crack.prediction.seed = options.simulation.seed;
    crack.prediction.start_at_first_reading = crack.starts_at_first_reading.value_or(false);
    crack.prediction.start_at_initial_length = !crack.starts_at_first_reading.value_or(true);
    maintenance.options.simulation = options.simulation;
    if (!against.path.empty()) options.against = against;
  }
};

}  // namespace patina::detail
