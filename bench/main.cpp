// Runs the cases in shuffled rounds, and holds their median ratios of speed to the targets.
#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include "bench/cases.hpp"
#include "bench/memory.hpp"

namespace patina::bench {
namespace {

class Ratios final : public benchmark::ConsoleReporter {
 public:
  Ratios() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration && run.counters.contains("ratio")) {
        ratios_[run.run_name.function_name].push_back(run.counters.at("ratio"));
      }
      if (run.repetitions == 1 || run.aggregate_name == "median")
        ConsoleReporter::ReportRuns({run});
    }
  }

  /// Prints the median and the quartiles. Returns false if it was measured and falls short.
  bool meets(const std::string& name, const std::string& reference, double target = 0) const {
    const std::string label = fmt::format("{} / {}", name, reference);
    if (!ratios_.contains(name)) {
      fmt::print("{:32} not measured\n", label);
      return true;
    }
    std::vector<double> ratios = ratios_.at(name);
    std::ranges::sort(ratios);
    const auto quartile = [&](std::size_t k) { return ratios[k * (ratios.size() - 1) / 4]; };
    fmt::print("{:32} {:.2f} ({:.2f} to {:.2f})", label, quartile(2), quartile(1), quartile(3));
    if (target > 0)
      fmt::print("   target {:.3g}: {}", target, quartile(2) >= target ? "met" : "MISSED");
    fmt::print("\n");
    return quartile(2) >= target;
  }

 private:
  std::map<std::string, std::vector<double>> ratios_;
};

bool memory_is_flat() {
  const double few = peak_megabytes("1e6");
  const double many = peak_megabytes("1e9");
  fmt::print("peak memory: {:.1f} MB at 1e9 paths, {:.2f} times that at 1e6   target 100 MB: {}\n",
             many, many / few, many < 100 ? "met" : "MISSED");
  return many < 100;
}

int run(std::vector<char*> arguments) {
  std::string rounds = "--benchmark_repetitions=25";
  std::string shuffled = "--benchmark_enable_random_interleaving=true";
  arguments.insert(arguments.begin() + 1, {rounds.data(), shuffled.data()});
  auto count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;

  // Memory comes first, while this process is still small.
  std::vector<bool> met{!benchmark::GetBenchmarkFilter().empty() || memory_is_flat()};
  register_cases();
  Ratios ratios;
  benchmark::RunSpecifiedBenchmarks(&ratios);

  fmt::print("\n");
  met.push_back(ratios.meets("avx512", "baseline", 12));
  met.push_back(ratios.meets("avx2", "baseline", 6));
  for (const char* name : {"neon", "scalar", "double", "cuda"}) ratios.meets(name, "baseline");
  met.push_back(ratios.meets("crack_avx512", "baseline", 10));
  for (const char* name :
       {"crack_avx2", "crack_neon", "crack_scalar", "crack_double", "crack_cuda"})
    ratios.meets(name, "baseline");
  met.push_back(ratios.meets("formulas", "built-in", 0.6));
  met.push_back(ratios.meets("tank", "baseline", 8));
  met.push_back(ratios.meets("two_threads", "one thread", 1.8));
  ratios.meets("two_separate_runs", "one thread");
  return std::ranges::count(met, false) == 0 ? 0 : 1;
}

}  // namespace
}  // namespace patina::bench

int main(int argc, char** argv) {
  try {
    return patina::bench::run({argv, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
