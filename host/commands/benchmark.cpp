// `patina bench`: fixed workloads on every device and the CPU, each checked against a solver.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/analyses/compare.hpp"
#include "host/base/control.hpp"
#include "host/base/examples.hpp"
#include "host/base/words.hpp"
#include "host/commands/commands.hpp"
#include "host/output/json.hpp"
#include "host/output/json_parts.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/patina.hpp"

namespace patina::commands {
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

Json measure_all(int repeats, const Control& control) {
  Json results = Json::array();
  for (const auto& [example, solved, paths] : workloads) {
    const Study study = example_study(example);
    const Result reference = solve_pde(example_study(solved), {}, control);
    for (auto [name, options] : targets()) {
      for (const Precision precision : {Precision::float32, Precision::float64}) {
        options.precision = precision;
        options.paths = paths * (options.backend == Backend::cuda ? gpu_factor : 1);
        results.push_back({{"workload", example}, {"device", name}});
        results.back().update(measure(study, reference, options, repeats, control));
      }
    }
  }
  return results;
}

report::Page benchmark_page(const Json& results, int repeats) {
  report::TextRows rows{{"workload", "device", "precision", "million paths a second", "least",
                         "most", "against the PDE"}};
  std::vector<report::Bar> bars;
  bool is_right = true;
  for (const Json& entry : results) {
    auto& row = rows.emplace_back(
        std::vector<std::string>{entry["workload"], entry["device"], entry["precision"]});
    for (const char* const key : {"median", "least", "most"})
      row.push_back(fmt::format("{:.2f}", entry["paths_per_second"][key].get<double>() / 1e6));
    row.emplace_back(entry["agrees"] ? "agrees" : "WRONG");
    is_right = is_right && entry["agrees"];
    bars.push_back({fmt::format("{}, {}, {}", row[0], row[1], row[2]),
                    entry["paths_per_second"]["median"], row[3]});
  }
  const std::string method = fmt::format("Medians of {} after a warm-up.",
                                         detail::counted(static_cast<std::size_t>(repeats), "run"));
  return {
      .title = fmt::format("patina {}, workloads {}", version(), workloads_version),
      .verdict = is_right ? "Every answer agrees with the PDE solver's."
                          : "AN ANSWER IS WRONG, so its speed means nothing.",
      .mood = is_right ? report::Mood::good : report::Mood::bad,
      .figures = {report::draw_bars("Million paths a second", method, bars)},
      .tables =
          report::Summary().add(describe_hardware().text + method).add(report::TextTable{rows})};
}

}  // namespace

Study example_study(const std::string& name) {
  return Study::parse(
      std::ranges::find(detail::example_files(), name, &detail::ExampleFile::name)->text, name);
}

Status run_bench(Job& job) {
  if (job.arguments.repeats < 1) throw InputError("the number of repeats must be 1 or more");
  job.start_work();
  job.open_report();
  Json json = describe_hardware().json;
  json["workloads_version"] = workloads_version;
  json["threads"] = detail::thread_count(job.control);
  json["results"] = measure_all(job.arguments.repeats, job.control);
  const report::Page page = benchmark_page(json["results"], job.arguments.repeats);
  const Answer answer{detail::text_of(json), report::Summary().add(page.title).add(page.tables),
                      page.verdict, page.mood,
                      [page](const Control&) { return report::Page(page); }};
  job.give(answer);
  job.write_report(answer);
  return page.mood == report::Mood::good ? done : disagreement;
}

}  // namespace patina::commands
