// `patina devices`, and the hardware as benchmarks and reports state it.
#include <fmt/format.h>

#include <sys/utsname.h>

#include <fmt/ranges.h>
#include <fstream>
#include <string_view>
#include <vector>

#include "host/base/control.hpp"
#include "host/commands/commands.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/runnable.hpp"
#include "host/output/json.hpp"
#include "host/output/json_parts.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "kernels/cuda/runtime_compiler.hpp"
#include "patina/patina.hpp"

namespace patina::commands {
namespace {

std::string processor_name() {
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (line.starts_with("model name"))
      return line.substr(std::min(line.find(':') + 2, line.size()));
  }
  return "unknown";
}

std::string system_name() {
  utsname system{};
  return uname(&system) == 0
             ? fmt::format("{} {} {}", system.sysname, system.release, system.machine)
             : "unknown";
}

/// By the trial that each simulation makes.
std::optional<std::string> why_unused(int gpu, const Control& control) try {
  const Study study = example_study("corrosion");
  choose_backend(runnable(study.data(), Precision::float32), horizon_of(study.data().output),
                 {.backend = Backend::cuda, .gpu = gpu}, detail::thread_count(control));
  return std::nullopt;
} catch (const detail::GpuRefused& refusal) {
  return refusal.reason;
}

}  // namespace

Hardware describe_hardware() {
  const detail::DeviceSearch search = detail::find_devices();
  const int threads = detail::thread_count({});
  std::vector<std::string_view> sets;
  for (const detail::InstructionSet& set : detail::instruction_sets()) sets.push_back(set.name);

  std::string text = fmt::format("cpu: {}; {} threads; instruction sets {}\n", processor_name(),
                                 threads, fmt::join(sets, ", "));
  detail::Json json{
      {"format", detail::result_format},
      {"version", version()},
      {"cpu", {{"name", processor_name()}, {"threads", threads}, {"instruction_sets", sets}}},
      {"system", system_name()},
      {"compiler", __VERSION__},
      {"cuda", search.versions},
      {"gpus", detail::Json::array()}};
  for (const detail::Device& gpu : search.devices) {
    const std::string architecture = fmt::format("sm_{}{}", gpu.major, gpu.minor);
    text += fmt::format("cuda {}: {}; {}, {} multiprocessors, {} MiB\n", gpu.index, gpu.name,
                        architecture, gpu.multiprocessors, gpu.memory_bytes >> 20);
    json["gpus"].push_back({{"index", gpu.index},
                            {"name", gpu.name},
                            {"architecture", architecture},
                            {"multiprocessors", gpu.multiprocessors},
                            {"memory_bytes", gpu.memory_bytes}});
  }
  if (search.devices.empty()) {
    text += fmt::format("cuda: no GPU, because {}\n", search.why_none);
    json["why_no_gpu"] = search.why_none;
  }
  return {text, json};
}

Status run_devices(Job& job) {
  job.start_work();
  auto [text, json] = describe_hardware();
  for (detail::Json& gpu : json["gpus"]) {
    const int index = gpu["index"];
    const std::optional<std::string> reason = why_unused(index, job.control);
    if (!reason) continue;
    text += fmt::format("cuda {} is not used, because {}\n", index, *reason);
    gpu["why_unused"] = *reason;
  }
  if (detail::why_built_without_cuda() == nullptr) {
    try {
      const std::string nvrtc = detail::working_nvrtc();
      text += "nvrtc: " + nvrtc + '\n';
      json["nvrtc"] = nvrtc;
    } catch (const ComputationError& error) {
      text += fmt::format("nvrtc: none; {}\n", error.what());
      json["why_no_nvrtc"] = error.what();
    }
  }
  text.pop_back();
  const report::Summary summary = report::Summary().add(text);
  job.give({.json = detail::text_of(json), .summary = summary, .page = [summary](const Control&) {
              return report::Page{.title = "patina " + std::string(version()), .tables = summary};
            }});
  return done;
}

}  // namespace patina::commands
