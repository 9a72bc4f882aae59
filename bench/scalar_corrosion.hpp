// The baseline: the corrosion example as one would first write it, in plain scalar C++.
#pragma once

#include <cstdint>

namespace baseline {

struct Mean {
  double value;
  double error;
};

/// The mean exit time of examples/corrosion.toml, in hours.
Mean corrosion_life(std::uint64_t paths, std::uint64_t seed);

}  // namespace baseline
