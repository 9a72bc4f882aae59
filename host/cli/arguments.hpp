// The command line.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/base/toml/settings.hpp"
#include "patina/cracks.hpp"
#include "patina/maintenance.hpp"
#include "patina/options.hpp"

namespace patina::cli {

enum class Command {
  simulate,
  solve_pde,
  solve_quantization,
  solve_reliability,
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
  std::vector<detail::Setting> settings;
  std::vector<detail::Setting> sweep;  ///< one for each run
  std::optional<std::string> example;
  ComparisonOptions options;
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
};

/// Empty if it has answered --help or --version. Throws InputError.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace patina::cli
