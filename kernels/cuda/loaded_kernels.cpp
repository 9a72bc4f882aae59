#include "kernels/cuda/loaded_kernels.hpp"

#include "kernels/cuda/check.hpp"

namespace patina::detail {
namespace {

/// By way of the runtime, so that the program starts where there is no driver.
template <class Function>
Function* driver_function(const char* name) {
  void* address = nullptr;
#if CUDART_VERSION >= 12050
  constexpr unsigned as_in_cuda_12 = 12000;
  PATINA_CHECK_CUDA(
      cudaGetDriverEntryPointByVersion(name, &address, as_in_cuda_12, cudaEnableLegacyStream));
#else
  PATINA_CHECK_CUDA(cudaGetDriverEntryPoint(name, &address, cudaEnableLegacyStream));
#endif
  if (address == nullptr) throw ComputationError(std::string("the NVIDIA driver lacks ") + name);
  return reinterpret_cast<Function*>(address);
}

#define PATINA_DRIVER_FUNCTION(name) driver_function<decltype(::name)>(#name)

struct Driver {
  decltype(&::cuGetErrorString) describe = PATINA_DRIVER_FUNCTION(cuGetErrorString);
  decltype(&::cuLibraryLoadData) load = PATINA_DRIVER_FUNCTION(cuLibraryLoadData);
  decltype(&::cuLibraryUnload) unload = PATINA_DRIVER_FUNCTION(cuLibraryUnload);
  decltype(&::cuLibraryGetKernel) kernel = PATINA_DRIVER_FUNCTION(cuLibraryGetKernel);
  decltype(&::cuKernelGetFunction) function = PATINA_DRIVER_FUNCTION(cuKernelGetFunction);
  decltype(&::cuOccupancyMaxActiveBlocksPerMultiprocessor) occupancy =
      PATINA_DRIVER_FUNCTION(cuOccupancyMaxActiveBlocksPerMultiprocessor);
  decltype(&::cuLaunchKernel) launch = PATINA_DRIVER_FUNCTION(cuLaunchKernel);
};

const Driver& driver() {
  static const Driver only;
  return only;
}

void check_driver(CUresult status, const std::string& task) {
  if (status == CUDA_SUCCESS) return;
  const char* text = nullptr;
  driver().describe(status, &text);
  throw ComputationError(task + " failed: " + (text != nullptr ? text : "unknown error"));
}

}  // namespace

LoadedKernels::LoadedKernels(const std::string& image) : unload_(driver().unload) {
  check_driver(driver().load(&library_, image.data(), nullptr, nullptr, 0, nullptr, nullptr, 0),
               "loading the model's kernels");
}

// It can fail only after an earlier call has, and that call has thrown.
LoadedKernels::~LoadedKernels() { unload_(library_); }

CUfunction LoadedKernels::kernel(const char* name) const {
  CUkernel kernel = nullptr;
  CUfunction function = nullptr;
  check_driver(driver().kernel(&kernel, library_, name), "finding a kernel");
  check_driver(driver().function(&function, kernel), "loading a kernel");
  return function;
}

int resident_blocks(CUfunction kernel, const cudaLaunchConfig_t& config) {
  int blocks = 0;
  check_driver(driver().occupancy(&blocks, kernel, static_cast<int>(config.blockDim.x),
                                  config.dynamicSmemBytes),
               "sizing a launch");
  return blocks;
}

void launch_loaded(CUfunction kernel, const cudaLaunchConfig_t& config, void** arguments) {
  const dim3 grid = config.gridDim, block = config.blockDim;
  check_driver(driver().launch(kernel, grid.x, grid.y, grid.z, block.x, block.y, block.z,
                               static_cast<unsigned>(config.dynamicSmemBytes), config.stream,
                               arguments, nullptr),
               "a launch");
}

}  // namespace patina::detail
