#include "kernels/cuda/runtime_compiler.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nvrtc.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "kernels/cuda/nvrtc_library.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// Each of these stands for runtime_library.cuh.
constexpr std::array system_headers{"cmath",       "concepts",       "cstddef",
                                    "cstdint",     "cstring",        "numbers",
                                    "type_traits", "cuda_runtime.h", "curand_kernel.h"};

void check_nvrtc(nvrtcResult status, const std::string& log = {}) {
  if (status == NVRTC_SUCCESS) return;
  throw ComputationError(
      fmt::format("NVRTC failed: {} {}", PATINA_NVRTC(nvrtcGetErrorString)(status), log));
}

/// The newest that NVRTC knows and that is no newer than this one.
int nearest_architecture(int architecture) {
  int count = 0;
  check_nvrtc(PATINA_NVRTC(nvrtcGetNumSupportedArchs)(&count));
  std::vector<int> known(static_cast<std::size_t>(count));
  check_nvrtc(PATINA_NVRTC(nvrtcGetSupportedArchs)(known.data()));
  const int oldest = std::ranges::min(known);
  std::erase_if(known, [&](int other) { return other > architecture; });
  if (!known.empty()) return std::ranges::max(known);
  throw ComputationError(fmt::format("this NVRTC compiles for sm_{} and later, and not for sm_{}",
                                     oldest, architecture));
}

std::array<const char*, 5> options_for(const std::string& target) {
  return {target.c_str(), "--std=c++20", "--fmad=false", "--device-int128",
          "--device-as-default-execution-space"};
}

std::string compile(const std::string& source, std::span<const char* const> options, bool is_ptx) {
  std::vector<const char*> names, texts;
  for (const auto& [name, text] : embedded_headers()) names.push_back(name), texts.push_back(text);
  for (const char* name : system_headers)
    names.push_back(name), texts.push_back("#include \"kernels/cuda/runtime_library.cuh\"\n");

  nvrtcProgram program = nullptr;
  check_nvrtc(PATINA_NVRTC(nvrtcCreateProgram)(&program, source.c_str(), "model.cu",
                                               static_cast<int>(names.size()), texts.data(),
                                               names.data()));
  const std::unique_ptr<nvrtcProgram, decltype(&nvrtcDestroyProgram)> owner(
      &program, PATINA_NVRTC(nvrtcDestroyProgram));
  const nvrtcResult status =
      PATINA_NVRTC(nvrtcCompileProgram)(program, static_cast<int>(options.size()), options.data());

  std::size_t size = 0;
  check_nvrtc(PATINA_NVRTC(nvrtcGetProgramLogSize)(program, &size));
  std::string log(size, '\0');
  check_nvrtc(PATINA_NVRTC(nvrtcGetProgramLog)(program, log.data()));
  check_nvrtc(status, log.substr(0, log.find('\0')));

  check_nvrtc(
      (is_ptx ? PATINA_NVRTC(nvrtcGetPTXSize) : PATINA_NVRTC(nvrtcGetCUBINSize))(program, &size));
  std::string image(size, '\0');
  check_nvrtc(
      (is_ptx ? PATINA_NVRTC(nvrtcGetPTX) : PATINA_NVRTC(nvrtcGetCUBIN))(program, image.data()));
  return image;
}

}  // namespace

std::string compile_kernels(const std::string& source, int architecture, bool as_ptx) {
  const int nearest = nearest_architecture(architecture);
  const bool is_ptx = as_ptx || nearest != architecture;
  const std::string target =
      fmt::format("--gpu-architecture={}_{}", is_ptx ? "compute" : "sm", nearest);
  std::string recipe =
      fmt::format("{} {}\n{}", nvrtc().version, fmt::join(options_for(target), " "), source);
  for (const EmbeddedHeader& header : embedded_headers()) recipe += header.text;
  return cached(recipe, [&] { return compile(source, options_for(target), is_ptx); });
}

std::string working_nvrtc() {
  const std::string target = fmt::format("--gpu-architecture=compute_{}", nearest_architecture(80));
  compile("#include \"kernels/cuda/phased_kernel.cuh\"\n", options_for(target), true);
  return fmt::format("{}, {}", nvrtc().version, nvrtc().file.string());
}

}  // namespace patina::detail
