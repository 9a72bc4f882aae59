// Studies of models from formulas.
#pragma once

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

}  // namespace patina::test
