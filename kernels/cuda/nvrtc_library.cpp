#include "kernels/cuda/nvrtc_library.hpp"

#include <cuda_runtime_api.h>
#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <nvrtc.h>

#include <cstdlib>
#include <vector>

#include "patina/error.hpp"

#ifndef PATINA_TOOLKIT_LIBRARIES
#define PATINA_TOOLKIT_LIBRARIES ""
#endif

namespace patina::detail {
namespace {

constexpr int cuda_major = CUDART_VERSION / 1000;

/// The library or the program that holds this address.
std::filesystem::path file_with(const void* address) {
  Dl_info place{};
  link_map* object = nullptr;
  if (dladdr1(address, &place, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP) == 0) return {};
  std::error_code unknown;
  return std::filesystem::canonical(*object->l_name == 0 ? "/proc/self/exe" : object->l_name,
                                    unknown);
}

/// In the order in which they are tried. The empty one stands for the loader's own search.
std::vector<std::filesystem::path> nvrtc_folders() {
  // From a wheel, the module and the program each lie in a folder beside NVIDIA's packages.
  const std::filesystem::path packages = file_with(&cuda_major).parent_path().parent_path();
  std::vector<std::filesystem::path> folders{
      packages / "nvidia" / (cuda_major == 12 ? "cuda_nvrtc" : fmt::format("cu{}", cuda_major)) /
          "lib",
      "", PATINA_TOOLKIT_LIBRARIES};
  for (const char* const variable : {"CUDA_PATH", "CUDA_HOME"}) {
    if (const char* const toolkit = std::getenv(variable))
      folders.push_back(std::filesystem::path(toolkit) / "lib64");
  }
  folders.emplace_back("/usr/local/cuda/lib64");
  return folders;
}

Nvrtc load_nvrtc() {
  const std::string name = fmt::format("libnvrtc.so.{}", cuda_major);
  for (const std::filesystem::path& folder : nvrtc_folders()) {
    void* const handle = dlopen((folder / name).c_str(), RTLD_NOW);
    void* const version = handle != nullptr ? dlsym(handle, "nvrtcVersion") : nullptr;
    int major = 0, minor = 0;
    if (version == nullptr ||
        reinterpret_cast<decltype(&nvrtcVersion)>(version)(&major, &minor) != NVRTC_SUCCESS)
      continue;
    Nvrtc found{handle, file_with(version), fmt::format("{}.{}", major, minor)};
    // It opens its builtins by name alone, which finds them only on the search path or among the
    // libraries that are loaded already.
    dlopen((found.file.parent_path() / ("libnvrtc-builtins.so." + found.version)).c_str(),
           RTLD_NOW);
    return found;
  }
  throw ComputationError(fmt::format(
      "a model from formulas needs {} to run on a GPU, and that was not found. Add its folder to "
      "LD_LIBRARY_PATH, or, beside a wheel, run `pip install {}`",
      name, cuda_major == 12 ? "nvidia-cuda-nvrtc-cu12" : "nvidia-cuda-nvrtc"));
}

}  // namespace

const Nvrtc& nvrtc() {
  static const Nvrtc library = load_nvrtc();
  return library;
}

void* nvrtc_function(const char* name) {
  void* const address = dlsym(nvrtc().handle, name);
  if (address == nullptr) throw ComputationError(fmt::format("NVRTC lacks {}", name));
  return address;
}

}  // namespace patina::detail
