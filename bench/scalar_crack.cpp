// The engine's algorithm: cycles and hazards are tabulated for each mode, and a jump is a search.
#include <algorithm>
#include <numbers>
#include <vector>

#include "bench/scalar_program.hpp"

namespace baseline {
namespace {

using patina::detail::CrackSpec;
using patina::detail::ModeWeight;

constexpr int cells_between_breaks = 3;

struct Law {
  std::vector<std::size_t> modes;
  std::vector<double> cumulative;

  explicit Law(const std::vector<ModeWeight>& weights) {
    double sum = 0;
    for (const auto& [mode, weight] : weights) {
      modes.push_back(mode);
      cumulative.push_back(sum += weight);
    }
  }

  std::size_t draw(std::mt19937_64& generator) const {
    const auto found = std::ranges::lower_bound(cumulative, uniform(generator) * cumulative.back());
    return modes[static_cast<std::size_t>(found - cumulative.begin())];
  }
};

/// At each node, from the initial length.
struct Mode {
  std::vector<double> cycles{0}, hazard{0}, slowness;
  std::vector<Law> successors;
};

/// Hermite's cubic from (0, 0) to (1, 1).
double cubic(double t, double first_slope, double last_slope) {
  return t + t * (1 - t) * ((1 - t) * (first_slope - 1) - t * (last_slope - 1));
}

class Crack {
 public:
  explicit Crack(const CrackSpec& model) : initial_(model.initial_law()) {
    const std::vector<double> breaks = model.breaks();
    for (std::size_t i = 1; i < breaks.size(); ++i) {
      const int cells = cells_between_breaks *
                        static_cast<int>(std::ceil(8 * std::log(breaks[i] / breaks[i - 1])));
      for (int k = 0; k < cells; ++k)
        lengths_.push_back(std::lerp(breaks[i - 1], breaks[i], 1.0 * k / cells));
    }
    lengths_.push_back(breaks.back());
    for (const auto& spec : model.modes) {
      const auto slowness = [&](double a) {
        const double x = std::numbers::pi * a;
        return std::exp(-spec.law.ln_c) *
               std::pow(model.plate.stress_range * std::sqrt(x / std::cos(x / model.plate.width)),
                        -spec.law.m);
      };
      Mode& mode = modes_.emplace_back();
      for (const double length : lengths_) mode.slowness.push_back(slowness(length));
      for (std::size_t i = 1; i < lengths_.size(); ++i) {
        const double a = lengths_[i - 1], b = lengths_[i];
        const double cycles = (b - a) / 6 * (slowness(a) + 4 * slowness((a + b) / 2) + slowness(b));
        mode.cycles.push_back(mode.cycles.back() + cycles);
        mode.hazard.push_back(mode.hazard.back() + spec.rule_at(a).rate * cycles);
        mode.successors.emplace_back(spec.rule_at(a).to);
      }
    }
  }

  double exit_time(std::mt19937_64& generator) const {
    const Mode* mode = &modes_[initial_.draw(generator)];
    double time = 0, share = 0;  // of the cell's length
    for (std::size_t cell = 0;;) {
      const double passed = cubic(share, slope(*mode, cell, 0), slope(*mode, cell, 1));
      time -= between(mode->cycles, cell, passed);
      if (mode->hazard[cell] == mode->hazard.back()) return time + mode->cycles.back();
      const double target = between(mode->hazard, cell, passed) - std::log(uniform(generator));
      if (target >= mode->hazard.back()) return time + mode->cycles.back();

      cell = static_cast<std::size_t>(std::ranges::upper_bound(mode->hazard, target) -
                                      mode->hazard.begin() - 1);
      const double reached =
          (target - mode->hazard[cell]) / (mode->hazard[cell + 1] - mode->hazard[cell]);
      time += between(mode->cycles, cell, reached);
      share = cubic(reached, 1 / slope(*mode, cell, 0), 1 / slope(*mode, cell, 1));
      mode = &modes_[mode->successors[cell].draw(generator)];
    }
  }

 private:
  static double between(const std::vector<double>& values, std::size_t cell, double share) {
    return values[cell] + share * (values[cell + 1] - values[cell]);
  }

  /// Of the share of a cell's cycles against that of its length, at one end.
  double slope(const Mode& mode, std::size_t cell, std::size_t end) const {
    return mode.slowness[cell + end] * (lengths_[cell + 1] - lengths_[cell]) /
           (mode.cycles[cell + 1] - mode.cycles[cell]);
  }

  Law initial_;
  std::vector<double> lengths_;
  std::vector<Mode> modes_;
};

}  // namespace

Mean crack_life(const CrackSpec& model, std::uint64_t paths, std::uint64_t seed) {
  const Crack crack(model);
  return mean_over_paths(paths, seed,
                         [&](std::mt19937_64& generator) { return crack.exit_time(generator); });
}

}  // namespace baseline
