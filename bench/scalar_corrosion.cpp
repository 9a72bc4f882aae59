#include "bench/scalar_program.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

namespace baseline {
namespace {

struct Environment {
  double mean_stay, lag, lowest_rate, highest_rate;
};

constexpr double threshold = 0.2;
constexpr std::array<Environment, 3> environments{
    {{17520, 30000, 1e-6, 1e-5}, {131400, 200000, 1e-7, 1e-6}, {8760, 40000, 1e-6, 1e-5}}};

/// Solves x - 1 + exp(-x) = y by Newton's method, from above.
double lags_to_lose(double y) {
  double x = y + std::min(1.0, std::sqrt(2 * y));
  double step = x;
  while (step > 1e-9 * x) {
    const double rise = 1 - std::exp(-x);
    step = (x - rise - y) / rise;
    x -= step;
  }
  return x;
}

double exit_time(std::mt19937_64& generator) {
  const double coating_end = 11800 * std::pow(-std::log(uniform(generator)), 1 / 2.5);
  double time = 0;
  double margin = threshold;
  for (std::size_t i = 0;; i = (i + 1) % environments.size()) {
    const Environment& here = environments[i];
    const double end = time - here.mean_stay * std::log(uniform(generator));
    const double rate =
        here.lowest_rate + (here.highest_rate - here.lowest_rate) * uniform(generator);
    const double onset = std::max(time, coating_end);
    if (end > onset) {
      const double loss =
          rate * (end - onset + here.lag * (std::exp((onset - end) / here.lag) - 1));
      if (loss >= margin) return onset + here.lag * lags_to_lose(margin / (rate * here.lag));
      margin -= loss;
    }
    time = end;
  }
}

}  // namespace

Mean corrosion_life(std::uint64_t paths, std::uint64_t seed) {
  return mean_over_paths(paths, seed,
                         [](std::mt19937_64& generator) { return exit_time(generator); });
}

}  // namespace baseline
