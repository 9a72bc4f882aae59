// The engine's algorithm: cycles and hazards are tabulated for each mode. The first jump is drawn
// from a joint law of modes and cells, and any later one is a search.
#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "bench/scalar_program.hpp"

namespace baseline {
namespace {

using patina::detail::CrackSpec;
using patina::detail::ModeWeight;

constexpr int cells_in_a_step = 4;  // of an eighth in the log length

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

/// The cycles and the hazard count from the initial length.
struct Mode {
  std::vector<double> cycles{0}, hazard{0};
  std::vector<std::array<double, 2>>
      slopes;  ///< of a cell's share of cycles against that of length
  std::vector<Law> successors;
};

/// The first mode, the cell in which it jumps, and the chance of that once it is in the cell.
struct Start {
  std::size_t mode, cell;
  double chance;
};

/// Hermite's cubic from (0, 0) to (1, 1).
double cubic(double t, double first_slope, double last_slope) {
  return t + t * (1 - t) * ((1 - t) * (first_slope - 1) - t * (last_slope - 1));
}

class Crack {
 public:
  explicit Crack(const CrackSpec& model) {
    const std::vector<double> breaks = model.breaks();
    for (std::size_t i = 1; i < breaks.size(); ++i) {
      const int cells =
          cells_in_a_step * static_cast<int>(std::ceil(8 * std::log(breaks[i] / breaks[i - 1])));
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
      for (std::size_t i = 1; i < lengths_.size(); ++i) {
        const double a = lengths_[i - 1], b = lengths_[i];
        const double cycles = (b - a) / 6 * (slowness(a) + 4 * slowness((a + b) / 2) + slowness(b));
        mode.cycles.push_back(mode.cycles.back() + cycles);
        mode.hazard.push_back(mode.hazard.back() + spec.rule_at(a).rate * cycles);
        mode.slopes.push_back({slowness(a) * (b - a) / cycles, slowness(b) * (b - a) / cycles});
        mode.successors.emplace_back(spec.rule_at(a).to);
      }
      add_starts(spec.initial);
    }
    first_jump_ = Law(start_weights_);
  }

  double exit_time(std::mt19937_64& generator) const {
    auto [first, cell, chance] = starts_[first_jump_.draw(generator)];
    const Mode* mode = &modes_[first];
    if (chance == 0) return mode->cycles.back();
    double hazard = -std::log(1 - chance * uniform(generator));  // within the cell
    for (double time = 0;;) {
      const double reached = hazard / (mode->hazard[cell + 1] - mode->hazard[cell]);
      const double share = cubic(reached, 1 / mode->slopes[cell][0], 1 / mode->slopes[cell][1]);
      time += between(mode->cycles, cell, reached);
      mode = &modes_[mode->successors[cell].draw(generator)];

      const double passed = cubic(share, mode->slopes[cell][0], mode->slopes[cell][1]);
      time -= between(mode->cycles, cell, passed);
      if (mode->hazard[cell] == mode->hazard.back()) return time + mode->cycles.back();
      const double target = between(mode->hazard, cell, passed) - std::log(uniform(generator));
      if (target >= mode->hazard.back()) return time + mode->cycles.back();
      cell = static_cast<std::size_t>(std::ranges::upper_bound(mode->hazard, target) -
                                      mode->hazard.begin() - 1);
      hazard = target - mode->hazard[cell];
    }
  }

 private:
  static double between(const std::vector<double>& values, std::size_t cell, double share) {
    return values[cell] + share * (values[cell + 1] - values[cell]);
  }

  /// Of the latest mode.
  void add_starts(double weight) {
    const std::vector<double>& hazard = modes_.back().hazard;
    for (std::size_t cell = 0; cell < hazard.size() && weight > 0; ++cell) {
      const bool is_past_the_end = cell + 1 == hazard.size();
      const double chance = is_past_the_end ? 0 : -std::expm1(hazard[cell] - hazard[cell + 1]);
      if (chance == 0 && !is_past_the_end) continue;
      start_weights_.push_back(
          {starts_.size(), weight * std::exp(-hazard[cell]) * (is_past_the_end ? 1 : chance)});
      starts_.push_back({modes_.size() - 1, cell, chance});
    }
  }

  std::vector<Start> starts_;
  std::vector<ModeWeight> start_weights_;
  Law first_jump_{{}};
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
