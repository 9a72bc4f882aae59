// The baselines: the examples as one would first write them, in plain scalar C++.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>

#include "host/models/crack/crack_spec.hpp"

namespace baseline {

struct Mean {
  double value;
  double error;
};

/// The mean exit time of examples/corrosion.toml, in hours.
Mean corrosion_life(std::uint64_t paths, std::uint64_t seed);

/// The mean cycles to the critical length.
Mean crack_life(const patina::detail::CrackSpec& model, std::uint64_t paths, std::uint64_t seed);

/// The mean exit time of examples/tank.toml, cut at its horizon, in hours.
Mean tank_life(std::uint64_t paths, std::uint64_t seed);

/// In (0, 1).
inline double uniform(std::mt19937_64& generator) {
  return (static_cast<double>(generator() >> 12) + 0.5) * 0x1p-52;
}

template <class ExitTime>
Mean mean_over_paths(std::uint64_t paths, std::uint64_t seed, ExitTime exit_time) {
  std::mt19937_64 generator(seed);  // NOLINT(misc-const-correctness): `exit_time` advances it
  double sum = 0;
  double squares = 0;
  for (std::uint64_t path = 0; path < paths; ++path) {
    const double time = exit_time(generator);
    sum += time;
    squares += time * time;
  }
  const auto count = static_cast<double>(paths);
  const double mean = sum / count;
  return {mean, std::sqrt((squares / count - mean * mean) / count)};
}

}  // namespace baseline
