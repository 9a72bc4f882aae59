#include "kernels/cuda/runtime_compiler.hpp"

#include <cuda_runtime_api.h>
#include <dlfcn.h>
#include <fmt/format.h>
#include <nvrtc.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <memory>
#include <vector>

#include "patina/error.hpp"

#ifndef PATINA_TOOLKIT_LIBRARIES
#define PATINA_TOOLKIT_LIBRARIES "/usr/local/cuda/lib64"
#endif

namespace patina::detail {
namespace {

/// Each of these stands for runtime_library.cuh.
constexpr std::array system_headers{"cmath",       "concepts",       "cstddef",
                                    "cstdint",     "cstring",        "numbers",
                                    "type_traits", "cuda_runtime.h", "curand_kernel.h"};

/// NVRTC opens its builtins by name alone, which finds them only on the search path or among the
/// libraries that are loaded already.
void load_builtins_beside(void* library) {
  Dl_info place{};
  const auto version = reinterpret_cast<decltype(&nvrtcVersion)>(dlsym(library, "nvrtcVersion"));
  int major = 0, minor = 0;
  if (version == nullptr || version(&major, &minor) != NVRTC_SUCCESS ||
      dladdr(reinterpret_cast<void*>(version), &place) == 0)
    return;
  const std::filesystem::path builtins =
      std::filesystem::path(place.dli_fname)
          .replace_filename(fmt::format("libnvrtc-builtins.so.{}.{}", major, minor));
  dlopen(builtins.c_str(), RTLD_NOW);
}

void* nvrtc_library() {
  static void* const library = [] {
    const std::string name = fmt::format("libnvrtc.so.{}", CUDART_VERSION / 1000);
    void* found = dlopen(name.c_str(), RTLD_NOW);
    if (found == nullptr) found = dlopen((PATINA_TOOLKIT_LIBRARIES "/" + name).c_str(), RTLD_NOW);
    if (found == nullptr) {
      throw ComputationError(
          fmt::format("a model from formulas needs {} from the CUDA Toolkit, which was not found; "
                      "add its folder to LD_LIBRARY_PATH",
                      name));
    }
    load_builtins_beside(found);
    return found;
  }();
  return library;
}

template <class Function>
Function* nvrtc_function(const char* name) {
  void* const address = dlsym(nvrtc_library(), name);
  if (address == nullptr) throw ComputationError(fmt::format("NVRTC lacks {}", name));
  return reinterpret_cast<Function*>(address);
}

#define PATINA_NVRTC(name) nvrtc_function<decltype(name)>(#name)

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
  const std::array options{target.c_str(), "--std=c++20", "--fmad=false", "--device-int128",
                           "--device-as-default-execution-space"};
  int major = 0, minor = 0;
  check_nvrtc(PATINA_NVRTC(nvrtcVersion)(&major, &minor));
  std::string recipe = fmt::format("{}.{} {}\n{}", major, minor, fmt::join(options, " "), source);
  for (const EmbeddedHeader& header : embedded_headers()) recipe += header.text;
  return cached(recipe, [&] { return compile(source, options, is_ptx); });
}

}  // namespace patina::detail
