// `patina bench`: fixed workloads on every device and the CPU, each checked against a solver.
#pragma once

#include <string>

#include "patina/options.hpp"

namespace patina::cli {

struct Benchmark {
  std::string text, json;
  bool is_right = true;  ///< every answer agrees with its reference
};

Benchmark run_benchmark(int repeats, const Control& control);

}  // namespace patina::cli
