// Simulates a model that is written in C++. docs/guide/own-model.md has an example.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina {

/// The draws of one path, which its seed and its index fix. It also serves <random>'s
/// distributions.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t path) : seed_(seed), path_(path) {}

  /// Never 0 or 1.
  double uniform();
  double exponential(double rate);
  double normal(double mean, double sd);

  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()();

 private:
  std::uint64_t seed_, path_;
  std::uint64_t taken_ = 0, spare_ = 0;
};

/// How a path ends.
struct Life {
  double exit_time = 0;  ///< any time past the horizon, or infinity, if it lasts until then
  std::size_t failure_mode = 0;
};

struct Model {
  /// Follows one path until it fails or passes the horizon, which may be infinite. Threads call it
  /// at once. What it throws ends the simulation, and is passed on.
  std::function<Life(Random& random, double horizon)> life;

  std::vector<std::string> failure_modes{"failure"};  ///< at most 30
  std::vector<double> times{};                        ///< where the failure probability is wanted
  std::optional<double> horizon{};
};

/// On the CPU's threads and in double precision, with the tallies and the errors of any study.
Result simulate(const Model& model, const SimulationOptions& options = {},
                const Control& control = {});

}  // namespace patina
