// Studies of models from formulas.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "patina/patina.hpp"
#include "tests/support/files.hpp"

namespace patina::test {

inline Study pdmp(const std::string& model, const std::string& output = "") {
  return Study::parse("format = 1\n[output]\n" + output + "\n[model]\nkind = 'pdmp'\n" + model);
}

inline Study limit_state(const std::string& model, const std::string& output = "") {
  return Study::parse("format = 1\n[output]\n" + output + "\n[model]\nkind = 'limit-state'\n" +
                      model);
}

/// Of a model with nothing random in it.
inline double exit_time_of(const Study& study, Precision precision = Precision::float64) {
  double time = NAN;
  simulate(study, {.paths = 1,
                   .precision = precision,
                   .on_exit_times = [&](std::uint64_t, auto times) { time = times[0]; }});
  return time;
}

/// The means of what a PDMP observes at one time, which is its horizon.
inline std::vector<Estimate> means_at(const std::string& time, const std::string& model,
                                      const std::string& states, std::uint64_t paths = 20'000) {
  const Study study =
      pdmp(model, "horizon = " + time + "\ntimes = [" + time + "]\nstates = [" + states + ']');
  std::vector<Estimate> means;
  for (const StateSummary& state : simulate(study, {.paths = paths}).states)
    means.push_back(state.mean.value());
  return means;
}

/// The message with which a run of the study ends.
inline std::string fault_of(const Study& study) {
  try {
    simulate(study, {.paths = 2000});
  } catch (const ComputationError& error) {
    return error.what();
  }
  return "(it ran)";
}

/// An example, asked about other times.
inline Study example_at(const std::string& name, const std::string& times) {
  const std::string text = contents(examples / (name + ".toml"));
  return Study::parse(text.substr(0, text.find("[output]")) + "[output]\ntimes = [" + times + "]");
}

inline std::vector<Study> formula_examples() {
  std::vector<Study> studies;
  for (const char* name : {"corrosion-formulas", "inspected-crack", "limit-state", "outcrossing",
                           "pipeline", "poisson", "tank"})
    studies.push_back(Study::read(examples / (std::string(name) + ".toml")));
  return studies;
}

/// It uses every function and every kind of jump.
inline Study every_feature() {
  return pdmp(R"toml(
    state = { x = 'normal(0, 1)', y = 'weibull(2, 1)', n = 0, z = 'gumbel(0, 1) + exponential(2)' }
    derivative.x = 'sin(y) - tanh(x) + if(t < 2, cos(3 * t), erfc(x) / 4)'
    flow.y = 'y + log1p(s) + 0.1 * s^1.5'
    failure = { high = 'x > 2.5 or atan(y) >= 1.45', many = 'n >= 7' }
    jump = [{ rate = 'abs(x) + exp(-y)', set = { n = 'n + bernoulli(0.5)', y = 'lognormal(1, 1)' } },
            { rate = '0.3', set = { z = 'mod(z + sqrt(y), 1) + log(y + 1) * expm1(-s)' } },
            { when = 'x <= -1.5', set = { x = 'uniform(-1, 0)' } },
            { at = [1, 2.5], set = { x = 'x / 2' } }])toml",
              "horizon = 8\ntimes = [1, 4]\nstates = ['z', 'n']");
}

/// It uses tables, functions, clocks, components, the newer laws, and Rosenbrock's method.
inline Study every_construct() {
  return pdmp(R"toml(
    state = { x = 'gev(0, 0.2, 0.1)', y = { law = 'table', x = [0, 1, 3], cdf = [0.1, 0.7, 1] }, n = 0 }
    correlation = { variables = ['x', 'y'], matrix = [[1, 0.4], [0.4, 1]] }
    integrator = 'rosenbrock'
    tolerance = 1e-4
    derivative.x = 'load(t) * sum(unit.up) - twice(x)'
    failure = 'x * load(y) > 2.5'
    functions.'twice(z)' = '2 * z'
    tables.load = { x = [0, 0.5, 1, 2], y = [1, 2, 0.5, 1], outside = 'repeat' }
    jump = [{ upon = 'x >= 1', set.n = 'n + poisson(1 + y) + lgamma(1 + y)' }]
    [model.components.unit]
    count = 2
    state.up = 1
    jump = [{ name = 'fall', rate = 'up * (1 + index)', set.up = 0 },
            { while = 'not up', after = 'gamma(1 + y, 0.2)', set.up = 1 }])toml",
              "horizon = 1.2\ntimes = [1]\nstates = ['n', 'fall']");
}

}  // namespace patina::test
