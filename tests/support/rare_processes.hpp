// Processes that fail rarely, in unlike ways, with probabilities in closed form.
#pragma once

#include <boost/math/special_functions/gamma.hpp>

#include <numbers>
#include <string>
#include <vector>

#include "tests/support/formulas.hpp"

namespace patina::test {

struct RareProcess {
  std::string name, model;
  double time, probability;

  Study study() const {
    return pdmp(model, "times = [" + std::to_string(time) + "]\nhorizon = " + std::to_string(time));
  }
};

/// That a Poisson number of unit exponential shocks adds up to so much.
inline double shocks_reach(double sum, double mean_count) {
  double chance = 0;
  for (int n = 1; n < 300; ++n)
    chance += boost::math::gamma_p_derivative(n + 1, mean_count) * boost::math::gamma_q(n, sum);
  return chance;
}

inline double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

/// The two chains of repairable units are by the matrix exponential.
inline std::vector<RareProcess> rare_processes() {
  return {{"four units", R"toml(failure = 'sum(unit.down) >= 4'
        [model.components.unit]
        count = 4
        state.down = 0
        jump = [{ rate = '1e-4 * (not down)', set.down = 1 }, { rate = '0.1 * down', set.down = 0 }])toml",
           8760, 3.48156e-9},
          {"three of four", R"toml(state = { a = 0, b = 0, c = 0, d = 0 }
        failure = 'a + b + c + d >= 3'
        jump = [{ rate = 'if(a, 0.1, 1e-4)', set.a = '1 - a' }, { rate = 'if(b, 0.1, 1e-4)', set.b = '1 - b' },
                { rate = 'if(c, 0.1, 1e-4)', set.c = '1 - c' }, { rate = 'if(d, 0.1, 1e-4)', set.d = '1 - d' }])toml",
           10'000, 1.19222e-5},
          {"shocks",
           "state.x = 0\nfailure = 'x >= 50'\njump = [{ rate = 1, set.x = 'x + exponential(1)' }]",
           10, shocks_reach(50, 10)},
          {"wearing units", R"toml(failure = 'sum(unit.down) >= 3'
        [model.components.unit]
        count = 3
        state.down = 0
        jump = [{ rate = '(not down) * 2e-6 * t', set.down = 1 }])toml",
           30, std::pow(-std::expm1(-9e-4), 3)},
          {"two ways in one condition", R"toml(state = { x = 0, n = 0 }
        failure = 'max(x / 25, n / 3) >= 1'
        jump = [{ rate = 1, set.x = 'x + exponential(1)' }, { rate = 0.01, set.n = 'n + 1' }])toml",
           3, 1 - (1 - shocks_reach(25, 3)) * boost::math::gamma_q(3, 0.03)},
          {"a walk at dates",
           "state.x = 0\nfailure = 't >= 8.5 and x >= 15'\njump = [{ every = 1, set.x = 'x + "
           "normal(0, 1)' }]",
           8.75, normal_tail(15 / std::sqrt(8.0))},
          {"a rare flaw that is seldom missed", R"toml(
        state = { flawed = 'bernoulli(1e-3)', a = 'normal(0, 1)' }
        derivative.a = 1
        failure = 'flawed and a >= 13'
        jump = [{ at = 2, set.flawed = 'flawed and bernoulli(0.02)' }])toml",
           10, 2e-5 * normal_tail(3)}};
}

}  // namespace patina::test
