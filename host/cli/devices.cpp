#include <fmt/format.h>

#include <sys/utsname.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <string_view>
#include <vector>

#include "host/base/control.hpp"
#include "host/cli/commands.hpp"
#include "host/output/json.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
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

}  // namespace

std::string describe_devices(bool as_json) {
  const detail::DeviceSearch search = detail::find_devices();
  const int threads = detail::thread_count({});
  std::vector<std::string_view> sets;
  for (const detail::InstructionSet& set : detail::instruction_sets()) sets.push_back(set.name);

  std::string text = fmt::format("cpu: {}; {} threads; instruction sets {}\n", processor_name(),
                                 threads, fmt::join(sets, ", "));
  nlohmann::ordered_json json{
      {"format", detail::result_format},
      {"version", version()},
      {"cpu", {{"name", processor_name()}, {"threads", threads}, {"instruction_sets", sets}}},
      {"system", system_name()},
      {"compiler", __VERSION__},
      {"cuda", search.versions},
      {"gpus", nlohmann::ordered_json::array()}};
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
  return as_json ? json.dump(2) + '\n' : text;
}

}  // namespace patina::cli
