// Runs the cases in shuffled rounds, and holds the ratios of their median speeds to the targets.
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
#include "kernels/cpu/cpu_simulator.hpp"

namespace patina::bench {
namespace {

class Speeds final : public benchmark::ConsoleReporter {
 public:
  Speeds() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      const auto speed = run.counters.find("items_per_second");
      if (run.run_type == Run::RT_Iteration && speed != run.counters.end()) {
        speeds_[run.run_name.function_name].push_back(speed->second);
      }
      if (run.repetitions == 1 || run.aggregate_name == "median" || run.aggregate_name == "cv") {
        ConsoleReporter::ReportRuns({run});
      }
    }
  }

  /// Prints the ratio, and returns false if it was measured and falls short.
  bool meets(const std::string& name, const std::string& reference, double target) const {
    const std::string label = fmt::format("{} / {}", name, reference);
    if (!speeds_.contains(name) || !speeds_.contains(reference)) {
      fmt::print("{:24} not measured\n", label);
      return true;
    }
    const double ratio = median(name) / median(reference);
    fmt::print("{:24} {:.2f}", label, ratio);
    if (target > 0) fmt::print("   target {}: {}", target, ratio >= target ? "met" : "MISSED");
    fmt::print("\n");
    return ratio >= target;
  }

 private:
  double median(const std::string& name) const {
    std::vector<double> speeds = speeds_.at(name);
    std::ranges::sort(speeds);
    return (speeds[speeds.size() / 2] + speeds[(speeds.size() - 1) / 2]) / 2;
  }

  std::map<std::string, std::vector<double>> speeds_;
};

bool memory_is_flat() {
  const double few = peak_megabytes("1e6");
  const double many = peak_megabytes("1e9");
  fmt::print("peak memory: {:.1f} MB at 1e9 paths, {:.2f} times that at 1e6   target 100 MB: {}\n",
             many, many / few, many < 100 ? "met" : "MISSED");
  return many < 100;
}

int run(std::vector<char*> arguments) {
  std::string rounds = "--benchmark_repetitions=15";
  std::string shuffled = "--benchmark_enable_random_interleaving=true";
  arguments.insert(arguments.begin() + 1, {rounds.data(), shuffled.data()});
  auto count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;

  // Memory comes first, while this process is still small.
  std::vector<bool> met{!benchmark::GetBenchmarkFilter().empty() || memory_is_flat()};
  register_cases();
  Speeds speeds;
  benchmark::RunSpecifiedBenchmarks(&speeds);

  const std::string fastest(detail::instruction_sets().front().name);
  fmt::print("\n");
  met.push_back(speeds.meets("avx512", "baseline", 12));
  met.push_back(speeds.meets("avx2", "baseline", 6));
  met.push_back(speeds.meets("two_threads", fastest, 1.8));
  for (const char* name : {"neon", "scalar", "double", "cuda"}) speeds.meets(name, "baseline", 0);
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
