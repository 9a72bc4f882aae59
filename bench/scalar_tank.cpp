// The heated tank by the engine's method: Dormand and Prince's steps for the temperature, at the
// example's tolerance, and thinning under a bound for each step.
#include <algorithm>
#include <array>

#include "bench/scalar_program.hpp"

namespace baseline {
namespace {

constexpr double horizon = 1000;
constexpr std::array base_rates{1.0 / 438, 1.0 / 350, 1.0 / 640};

double wear(double rising, double falling) {
  return (3.0295 * std::exp(0.05756 * (rising - 20)) +
          0.7578 * std::exp(-0.2301 * (falling - 20))) /
         3.7873;
}

/// A step of the temperature, with its interpolant.
struct Step {
  Step(double level, double speed, double pumps, double q, double h) : start(q), length(h) {
    const auto f = [&](double share, double value) {
      return (1.5 * pumps * (15 - value) + 23.88915) / (level + speed * share * h);
    };
    const double k1 = f(0, q), k2 = f(0.2, q + h * 0.2 * k1);
    const double k3 = f(0.3, q + h * (3.0 / 40 * k1 + 9.0 / 40 * k2));
    const double k4 = f(0.8, q + h * (44.0 / 45 * k1 - 56.0 / 15 * k2 + 32.0 / 9 * k3));
    const double k5 = f(8.0 / 9, q + h * (19372.0 / 6561 * k1 - 25360.0 / 2187 * k2 +
                                          64448.0 / 6561 * k3 - 212.0 / 729 * k4));
    const double k6 = f(1, q + h * (9017.0 / 3168 * k1 - 355.0 / 33 * k2 + 46732.0 / 5247 * k3 +
                                    49.0 / 176 * k4 - 5103.0 / 18656 * k5));
    rise = h * (35.0 / 384 * k1 + 500.0 / 1113 * k3 + 125.0 / 192 * k4 - 2187.0 / 6784 * k5 +
                11.0 / 84 * k6);
    const double k7 = f(1, q + rise);
    error = h *
            std::abs(71.0 / 57600 * k1 - 71.0 / 16695 * k3 + 71.0 / 1920 * k4 -
                     17253.0 / 339200 * k5 + 22.0 / 525 * k6 - k7 / 40) /
            (1e-10 + 1e-6 * std::max(std::abs(q), std::abs(q + rise)));
    square = h * k1 - rise;
    cube = rise - h * k7 - square;
    quartic = h * (-1.1270175653862835 * k1 + 2.675424484351598 * k3 - 5.685526961588504 * k4 +
                   3.5219323679207912 * k5 - 1.7672812570757455 * k6 + 2.382468931778144 * k7);
  }

  double at(double offset) const {
    const double u = offset / length;
    return start + u * (rise + (1 - u) * (square + u * (cube + (1 - u) * quartic)));
  }

  double time_of(double temperature) const {
    double offset = length * (temperature - start) / rise;
    for (int i = 0; i < 6; ++i) offset += length * (temperature - at(offset)) / rise;
    return offset;
  }

  double start, length, rise, error, square, cube, quartic;
};

struct Tank {
  double time = 0, level = 7, temperature = 30.9261;
  std::array<int, 3> flowing{1, 0, 1};
  std::array<double, 3> rates = base_rates;  ///< 0 once a unit is stuck

  void order(int pumps) {
    for (std::size_t unit = 0; unit < 3; ++unit) {
      if (rates[unit] > 0) flowing[unit] = unit < 2 ? pumps : 1 - pumps;
    }
  }

  /// `pick` falls among the base rates, or beyond them.
  void stick(double pick, std::mt19937_64& generator) {
    for (std::size_t unit = 0; unit < 3 && pick >= 0; ++unit) {
      pick -= rates[unit];
      if (pick < 0) rates[unit] = 0, flowing[unit] = uniform(generator) < 0.5 ? 1 : 0;
    }
  }
};

double tank_exit_time(std::mt19937_64& generator) {
  Tank tank;
  double proposal = 8, budget = -std::log(uniform(generator));
  while (tank.time < horizon) {
    if (tank.level <= 4 || tank.level >= 10) return tank.time;
    if (tank.level <= 6 || tank.level >= 8) tank.order(tank.level <= 6 ? 1 : 0);
    const double pumps = tank.flowing[0] + tank.flowing[1], speed = 1.5 * (pumps - tank.flowing[2]);
    const double mark =
        2 * (speed > 0 ? std::floor(tank.level / 2) + 1 : std::ceil(tank.level / 2) - 1);
    const double to_mark = speed == 0 ? horizon : (mark - tank.level) / speed;
    const double length = std::min({proposal, to_mark, horizon - tank.time});

    const Step step(tank.level, speed, pumps, tank.temperature, length);
    const double grown =
        length * std::clamp(0.9 * std::pow(std::max(step.error, 1e-9), -0.2), 0.1, 8.0);
    proposal = step.error <= 1 && length < proposal ? std::max(proposal, grown) : grown;
    if (step.error > 1) continue;

    // The temperature is monotone within a step, to within the tolerance.
    const double end = step.start + step.rise;
    const double most_wear = 1.001 * wear(std::max(step.start, end), std::min(step.start, end));
    const double bound = (tank.rates[0] + tank.rates[1] + tank.rates[2]) * most_wear;
    const bool has_candidate = bound * length > budget;
    const double offset = has_candidate ? budget / bound : length;
    tank.temperature = step.at(offset);
    if (tank.temperature >= 100) return tank.time + step.time_of(100);
    tank.time += offset;
    tank.level = offset == to_mark ? mark : tank.level + speed * offset;
    budget = has_candidate ? -std::log(uniform(generator)) : budget - bound * length;
    if (!has_candidate) continue;
    const double own_wear = wear(tank.temperature, tank.temperature);
    if (2 * own_wear < most_wear) proposal = length / 2;
    tank.stick(uniform(generator) * bound / own_wear, generator);
  }
  return horizon;
}

}  // namespace

Mean tank_life(std::uint64_t paths, std::uint64_t seed) {
  return mean_over_paths(paths, seed, tank_exit_time);
}

}  // namespace baseline
