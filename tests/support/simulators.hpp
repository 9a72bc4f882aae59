#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "kernels/cpu/cpu_simulator.hpp"
#include "tests/support/cracks.hpp"

namespace patina::test {

inline constexpr double no_horizon = 1e30;

inline std::unique_ptr<detail::Simulator> on_cpu(const ModelSpec& spec,
                                                 Precision precision = Precision::float32,
                                                 int threads = 1) {
  return make_cpu_simulator(left_alone(tabled(spec, precision)), detail::instruction_sets().front(),
                            threads);
}

struct Paths {
  std::vector<double> times;
  std::uint64_t stays = 0;

  bool operator==(const Paths&) const = default;
};

/// The times start as NaN, so that a kernel that never ran cannot pass.
inline Paths run_paths(detail::Simulator& simulator, const detail::Experiment& experiment,
                       detail::PathRange range) {
  Paths paths{std::vector<double>(range.count, NAN)};
  paths.stays = simulator.exit_times(experiment, range.first, paths.times);
  return paths;
}

/// A model for each clock and law, and two cracks, with a horizon that censors some of its paths.
struct Case {
  ModelSpec spec;
  Precision precision;
  double horizon;
};

inline std::vector<Case> kernel_cases() {
  std::vector<Case> cases;
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    for (const Clock clock : all_clocks) {
      cases.push_back({three_environments(clock), precision, no_horizon});
      cases.push_back({every_law(clock), precision, 20});
    }
    cases.push_back({OneChange::spec(), precision, 9000});
    cases.push_back({tangled_crack(), precision, 2.5e5});
    cases.push_back({WetAndDry::spec(), precision, 12});
  }
  return cases;
}

}  // namespace patina::test
