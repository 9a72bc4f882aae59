#include "host/cli/benchmark.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/cli/devices.hpp"
#include "host/cli/layout.hpp"
#include "host/common/control.hpp"
#include "host/common/examples.hpp"
#include "host/compare/judge.hpp"
#include "host/io/json.hpp"
#include "host/io/json_parts.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

using detail::Json;

/// A change to the workloads takes a new number, since their speeds could no longer be compared.
constexpr int workloads_version = 1;

struct Workload {
  const char* example;
  const char* solved;   ///< the example that the reference solves
  std::uint64_t paths;  ///< on a CPU
};

constexpr std::array workloads{Workload{"corrosion", "corrosion", 1 << 24},
                               Workload{"crack", "crack", 1 << 25},
                               Workload{"corrosion-formulas", "corrosion", 1 << 22}};
constexpr std::uint64_t gpu_factor = 64;

struct Target {
  std::string name;
  SimulationOptions options;
};

Study example_study(const std::string& name) {
  return Study::parse(
      std::ranges::find(detail::example_files(), name, &detail::ExampleFile::name)->text, name);
}

std::vector<Target> targets() {
  std::vector<Target> all{{"cpu", {.backend = Backend::cpu}}};
  const std::vector<detail::Device> devices = detail::find_devices().devices;
  for (const detail::Device& device : devices)
    all.push_back(
        {fmt::format("cuda {}", device.index), {.backend = Backend::cuda, .gpu = device.index}});
  if (devices.size() > 1) all.push_back({"cuda, all", {.backend = Backend::cuda}});
  return all;
}

/// The first run warms up. All have the same seed, and so must have the same digits.
Json measure(const Study& study, const Result& reference, const SimulationOptions& options,
             int repeats, const Control& control) {
  const Result first = simulate(study, options, control);
  bool agrees = detail::judge({first, reference}).verdict == Verdict::agree;
  std::vector<double> speeds;
  while (std::ssize(speeds) < repeats) {
    const Result result = simulate(study, options, control);
    detail::throw_if_stopped(control);
    agrees = agrees && result.mean_exit_time.value_or(Estimate{}).value ==
                           first.mean_exit_time.value_or(Estimate{}).value;
    speeds.push_back(static_cast<double>(options.paths.value_or(0)) / result.seconds);
  }
  std::vector<double> sorted = speeds;
  std::ranges::sort(sorted);
  return {{"details", first.details},
          {"precision", detail::name_of(options.precision)},
          {"paths", options.paths.value_or(0)},
          {"paths_per_second",
           {{"median", (sorted[sorted.size() / 2] + sorted[(sorted.size() - 1) / 2]) / 2},
            {"least", sorted.front()},
            {"most", sorted.back()},
            {"runs", speeds}}},
          {"mean_exit_time", detail::json_of(first.mean_exit_time)},
          {"reference",
           {{"method", reference.method},
            {"mean_exit_time", detail::json_of(reference.mean_exit_time)}}},
          {"agrees", agrees}};
}

}  // namespace

Benchmark run_benchmark(int repeats, const Control& control) {
  Json json = Json::parse(describe_devices(true));
  json["workloads_version"] = workloads_version;
  json["threads"] = detail::thread_count(control);
  Rows rows{{"workload", "device", "precision", "million paths a second", "least", "most",
             "against the PDE"}};
  Benchmark benchmark;
  for (const auto& [example, solved, paths] : workloads) {
    const Study study = example_study(example);
    const Result reference = solve_pde(example_study(solved), {}, control);
    for (auto [name, options] : targets()) {
      for (const Precision precision : {Precision::float32, Precision::float64}) {
        options.precision = precision;
        options.paths = paths * (options.backend == Backend::cuda ? gpu_factor : 1);
        Json entry{{"workload", example}, {"device", name}};
        entry.update(measure(study, reference, options, repeats, control));
        rows.push_back({example, name, entry["precision"]});
        for (const char* const key : {"median", "least", "most"})
          rows.back().push_back(
              fmt::format("{:.2f}", entry["paths_per_second"][key].get<double>() / 1e6));
        rows.back().emplace_back(entry["agrees"] ? "agrees" : "WRONG");
        benchmark.is_right = benchmark.is_right && entry["agrees"];
        json["results"].push_back(entry);
      }
    }
  }
  benchmark.text =
      fmt::format("patina {}, workloads {}, medians of {} runs after a warm-up\n{}\n{}", version(),
                  workloads_version, repeats, describe_devices(false), aligned(rows));
  benchmark.json = detail::text_of(json) + '\n';
  return benchmark;
}

}  // namespace patina::cli
