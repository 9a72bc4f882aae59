// The calls of the CUDA driver that load and launch kernels, which the runtime hands out by name.
#include <cuda.h>

#include <string_view>

#include "tests/ptx/device.hpp"

namespace ptx {
namespace {

/// The driver has the runtime's codes, but leaves its last error alone.
template <class Call>
CUresult as_driver(Call call) {
  const cudaError_t earlier = last_error();
  const cudaError_t status = call();
  last_error() = earlier;
  return static_cast<CUresult>(status);
}

CUresult guarded_driver(const std::function<cudaError_t(Runtime&)>& call, bool may_fail = true) {
  return as_driver([&] { return guarded(call, may_fail); });
}

CUresult describe_error(CUresult /*error*/, const char** text) {
  *text = cudaGetErrorString(cudaErrorUnknown);
  return CUDA_SUCCESS;
}

/// As a driver does, it refuses PTX for a later architecture than the device's.
CUresult load_library(CUlibrary* library, const void* image, CUjit_option* /*options*/,
                      void** /*values*/, unsigned /*count*/, CUlibraryOption* /*own_options*/,
                      void** /*own_values*/, unsigned /*own_count*/) {
  return guarded_driver([&](Runtime& runtime) {
    const auto* const text = static_cast<const char*>(image);
    if (architecture_of(text) == 0 || architecture_of(text) > machine().architecture)
      return cudaErrorNoKernelImageForDevice;
    *library = reinterpret_cast<CUlibrary>(&runtime.modules.emplace_back(text));
    return cudaSuccess;
  });
}

CUresult unload_library(CUlibrary library) {
  return guarded_driver(
      [&](Runtime& runtime) {
        const auto* const module = reinterpret_cast<std::string*>(library);
        std::erase_if(runtime.functions,
                      [&](const auto& entry) { return entry.second.module == module; });
        runtime.modules.remove_if([&](const std::string& loaded) { return &loaded == module; });
        return cudaSuccess;
      },
      false);
}

CUresult find_kernel(CUkernel* kernel, CUlibrary library, const char* name) {
  return guarded_driver([&](Runtime& runtime) {
    auto& module = *reinterpret_cast<std::string*>(library);
    if (!has_kernel(module, name)) return cudaErrorSymbolNotFound;
    *kernel = reinterpret_cast<CUkernel>(&module[module.find(name)]);  // an address of its own
    runtime.functions.insert({*kernel, {&module, name}});
    return cudaSuccess;
  });
}

/// A function belongs to the device that is current now.
CUresult function_of(CUfunction* function, CUkernel kernel) {
  return guarded_driver([&](Runtime& runtime) {
    runtime.functions.at(kernel).device = current_device();
    *function = reinterpret_cast<CUfunction>(kernel);
    return cudaSuccess;
  });
}

CUresult occupancy_of(int* blocks, CUfunction function, int threads, std::size_t shared_bytes) {
  return as_driver([&] {
    return cudaOccupancyMaxActiveBlocksPerMultiprocessor(blocks, function, threads, shared_bytes);
  });
}

CUresult launch_function(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                         unsigned block_x, unsigned block_y, unsigned block_z,
                         unsigned shared_bytes, CUstream stream, void** arguments,
                         void** /*extra*/) {
  const cudaLaunchConfig_t config{
      {grid_x, grid_y, grid_z}, {block_x, block_y, block_z}, shared_bytes, stream, nullptr, 0};
  return as_driver([&] { return cudaLaunchKernelExC(&config, function, arguments); });
}

/// The compiler checks that the stand-in has the driver's signature.
template <class Function>
void* address_of(std::type_identity_t<Function>* stand_in) {
  return reinterpret_cast<void*>(stand_in);
}

#define PTX_STAND_IN(name, stand_in) \
  { #name, address_of < decltype(name)>(stand_in) }

cudaError_t find_entry(std::string_view name, void** address) {
  const std::map<std::string_view, void*> entries{
      PTX_STAND_IN(cuGetErrorString, describe_error),
      PTX_STAND_IN(cuLibraryLoadData, load_library),
      PTX_STAND_IN(cuLibraryUnload, unload_library),
      PTX_STAND_IN(cuLibraryGetKernel, find_kernel),
      PTX_STAND_IN(cuKernelGetFunction, function_of),
      PTX_STAND_IN(cuOccupancyMaxActiveBlocksPerMultiprocessor, occupancy_of),
      PTX_STAND_IN(cuLaunchKernel, launch_function)};
  *address = entries.contains(name) ? entries.at(name) : nullptr;
  return cudaSuccess;
}

}  // namespace
}  // namespace ptx

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's are in another style
#if CUDART_VERSION >= 12050
cudaError_t cudaGetDriverEntryPointByVersion(const char* name, void** address, unsigned /*version*/,
                                             unsigned long long /*flags*/,
                                             cudaDriverEntryPointQueryResult* /*result*/) {
  return ptx::find_entry(name, address);
}
#else
cudaError_t cudaGetDriverEntryPoint(const char* name, void** address, unsigned long long /*flags*/,
                                    cudaDriverEntryPointQueryResult* /*result*/) {
  return ptx::find_entry(name, address);
}
#endif
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
