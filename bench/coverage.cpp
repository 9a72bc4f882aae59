// How often each sampling method's 95% interval holds the truth, as a table in Markdown.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <exception>
#include <fstream>
#include <iterator>
#include <string>

#include "host/methods/method.hpp"
#include "patina/patina.hpp"
#include "tests/support/problems.hpp"

namespace {

using namespace patina;

constexpr double least_coverage = 0.9;
constexpr std::uint64_t even_paths = 1 << 16;

struct Case {
  std::string name;
  double truth;
  Study study;
  std::size_t variables;  ///< 0 for a process
};

Case example_at(const std::string& name, const std::string& file, double time, double truth,
                std::size_t variables) {
  std::ifstream stream(PATINA_EXAMPLES "/" + file + ".toml");
  const std::string text(std::istreambuf_iterator<char>(stream), {});
  return {name, truth,
          Study::parse(text.substr(0, text.find("[output]")) +
                       fmt::format("[output]\ntimes = [{}]", time)),
          variables};
}

bool suits(SamplingMethod method, const Case& one) {
  if (method <= SamplingMethod::stratified) return one.truth * even_paths >= 20;
  return method != SamplingMethod::directional || (one.variables > 0 && one.variables <= 7);
}

double coverage(SamplingMethod method, const Case& one, int seeds) {
  SimulationOptions options{.method = method};
  if (method <= SamplingMethod::stratified) {
    options.paths = even_paths;
  } else {
    options.target_error = 0.05;
  }
  int held = 0;
  for (int seed = 1; seed <= seeds; ++seed) {
    options.seed = static_cast<std::uint64_t>(seed);
    const Interval interval =
        simulate(one.study, options).curve.back().interval.value_or(Interval{});
    held += interval.lower <= one.truth && one.truth <= interval.upper ? 1 : 0;
  }
  return static_cast<double>(held) / seeds;
}

}  // namespace

/// Takes the number of seeds, and then perhaps the problems to run. Exits with 1 if a method covers
/// too rarely.
int main(int argc, char** argv) try {
  const int seeds = argc > 1 ? std::stoi(argv[1]) : 200;
  std::vector<Case> cases{example_at("Pipeline, 15 years", "pipeline", 15, 1.24609e-10, 3),
                          example_at("Corrosion, 43,800 h", "corrosion", 43800, 2.0962e-6, 0),
                          example_at("Corrosion, 43,000 h", "corrosion", 43000, 8.342e-9, 0)};
  for (const test::Problem& problem : test::benchmark_problems)
    cases.push_back({problem.name, problem.probability, problem.study(), problem.laws.size()});
  const std::vector<std::string> wanted(argv + std::min(argc, 2), argv + argc);
  std::erase_if(cases, [&](const Case& one) {
    return !wanted.empty() && std::ranges::count(wanted, one.name) == 0;
  });

  std::vector<std::string_view> names;
  std::vector<SamplingMethod> samplers;
  for (const detail::Method& method : detail::methods()) {
    if (method.sampling) names.push_back(method.name), samplers.push_back(*method.sampling);
  }
  fmt::print("| Problem | Truth | {} |\n| --- | --- |", fmt::join(names, " | "));
  for (std::size_t i = 0; i < names.size(); ++i) fmt::print(" --- |");
  bool all_hold = true;
  for (const Case& one : cases) {
    fmt::print("\n| {} | {:.3g} |", one.name, one.truth);
    for (const SamplingMethod method : samplers) {
      const double share = suits(method, one) ? coverage(method, one, seeds) : NAN;
      fmt::print("{} |", std::isnan(share) ? "" : fmt::format(" {:.1f}", 100 * share));
      all_hold = all_hold && !(share < least_coverage);
    }
    static_cast<void>(std::fflush(stdout));
  }
  fmt::print("\n");
  return all_hold ? 0 : 1;
} catch (const std::exception& error) {
  static_cast<void>(std::fputs(error.what(), stderr));
  return 2;
}
