// Static problems of reliability, from TNO's RPrepo as OpenTURNS's otbenchmark lists them. Their
// probabilities were found by quadrature, or for two of them by Monte Carlo, without Patina.
#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "patina/study.hpp"

namespace patina::test {

using Laws = std::vector<std::string>;

inline const std::string standard = "law = 'normal', mean = 0, sd = 1";

inline std::string law_of(const std::string& name, double first, double second = 0) {
  if (name == "exponential") return fmt::format("law = 'exponential', rate = {}", first);
  if (name == "uniform")
    return fmt::format("law = 'uniform', lower = {}, upper = {}", first, second);
  return fmt::format("law = '{}', mean = {}, sd = {}", name, first, second);
}

inline std::string sum_of(const std::string& term, int first, int last) {
  std::string sum = fmt::format(fmt::runtime(term), first);
  while (first < last) sum += " + " + fmt::format(fmt::runtime(term), ++first);
  return sum;
}

/// Its variables are x1, x2 and so on.
struct Problem {
  std::string name;
  double probability;
  std::string g;
  Laws laws;
  double relative_doubt = 1e-5;

  Study study() const {
    std::string text = fmt::format("format = 1\n[model]\nkind = 'limit-state'\ng = '{}'\n", g);
    for (std::size_t i = 0; i < laws.size(); ++i)
      text += fmt::format("variables.x{} = {{ {} }}\n", i + 1, laws[i]);
    return Study::parse(text, name);
  }
};

inline const std::vector<Problem> benchmark_problems{
    {"RP8",
     0.000789794,
     "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6",
     {law_of("lognormal", 120, 12), law_of("lognormal", 120, 12), law_of("lognormal", 120, 12),
      law_of("lognormal", 120, 12), law_of("lognormal", 50, 10), law_of("lognormal", 40, 8)}},
    {"RP22", 0.00420731, "2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)^2", Laws(2, standard)},
    {"RP25", 4.14857e-05, "max(x1^2 - 8*x2 + 16, -16*x1 + x2 + 32)", Laws(2, standard)},
    {"RP28",
     1.45329e-07,
     "x1*x2 - 146.14",
     {law_of("normal", 78064, 11710), law_of("normal", 0.0104, 0.00156)}},
    {"RP31", 0.00322668, "2 - x2 + 256*x1^4", Laws(2, standard)},
    {"RP35", 0.00347895, "min(2 - x2 + exp(-0.1*x1^2) + (0.2*x1)^4, 4.5 - x1*x2)",
     Laws(2, standard)},
    {"RP38",
     0.00805935,
     "155900 - x1*x2^3/(2*x3^3)*(x4^2 - 4*x5*x6*x7^2 + x4*(x6 + 4*x5 + 2*x6*x7))/(x4*x5*(x4 + x6 + "
     "2*x6*x7))",
     {law_of("normal", 350, 35), law_of("normal", 50.8, 5.08), law_of("normal", 3.81, 0.381),
      law_of("normal", 173, 17.3), law_of("normal", 9.38, 0.938), law_of("normal", 33.1, 3.31),
      law_of("normal", 0.036, 0.0036)},
     0.003},
    {"RP54", 0.000990603, sum_of("x{}", 1, 20) + " - 8.951", Laws(20, law_of("exponential", 1))},
    {"RP55", 0.560014,
     "min(0.2 + 0.6*(x1 - x2)^4 - (x1 - x2)/sqrt(2), 0.2 + 0.6*(x1 - x2)^4 + (x1 - x2)/sqrt(2), "
     "(x1 - x2) + 5/sqrt(2) - 2.2, (x2 - x1) + 5/sqrt(2) - 2.2)",
     Laws(2, law_of("uniform", -1, 1))},
    {"RP60",
     0.0448397,
     "min(x1 - x5, max(min(x2 - x5/2, x3 - x5/2, x4 - x5/2), max(x4 - x5, min(x2 - x5, x3 - x5))))",
     {law_of("lognormal", 2200, 220), law_of("lognormal", 2100, 210),
      law_of("lognormal", 2300, 230), law_of("lognormal", 2000, 200),
      law_of("lognormal", 1200, 480)}},
    {"RP63", 0.000376944, "0.1 * (" + sum_of("x{}^2", 2, 100) + ") - 4.5 - x1",
     Laws(100, standard)},
    {"RP89", 0.00547128, "min(-(x1^2) - x2 + 8, -x1/5 - x2 + 6)", Laws(2, standard)},
    {"RP91",
     0.000699822,
     "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2^2 + 0.11*x3^2 + (7/378)*x4^2 - x3*x2 - "
     "0.106*x2*x4 - 0.11*x3*x4, 84000*x1/sqrt(x3^2 + x4^2 - x3*x4 + 3*x5^2) - 1, 84000*x1/abs(x4) "
     "- 1)",
     {law_of("normal", 0.07433, 0.005), law_of("normal", 0.1, 0.01), law_of("normal", 13, 60),
      law_of("normal", 4751, 48), law_of("normal", -684, 11)},
     0.003},
    {"RP107", 2.86652e-07, "5 * sqrt(10) - (" + sum_of("x{}", 1, 10) + ")", Laws(10, standard)},
    {"RP110", 3.19579e-05,
     "min(if(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), if(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))",
     Laws(2, standard)},
    {"Four branches", 0.0022228,
     "min(3 + 0.1*(x1 - x2)^2 - (x1 + x2)/sqrt(2), 3 + 0.1*(x1 - x2)^2 + (x1 + x2)/sqrt(2), x1 - "
     "x2 + 7/sqrt(2), x2 - x1 + 7/sqrt(2))",
     Laws(2, standard)},
    {"R-S", 0.0786496, "x1 - x2", {law_of("normal", 4, 1), law_of("normal", 2, 1)}},
    {"Axial beam",
     0.0291982,
     "x1 - x2/(100*pi)",
     {law_of("lognormal", 300, 30), law_of("normal", 75000, 5000)}},
};

}  // namespace patina::test
