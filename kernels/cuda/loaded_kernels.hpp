// Kernels that were compiled at run time. The driver loads and launches them, since the runtime can
// do so only from CUDA 12.8 on.
#pragma once

#include <cuda.h>
#include <cuda_runtime_api.h>

#include <string>

namespace patina::detail {

class LoadedKernels {
 public:
  /// `image` is a cubin, or PTX. All of these throw ComputationError.
  explicit LoadedKernels(const std::string& image);
  LoadedKernels(const LoadedKernels&) = delete;
  LoadedKernels& operator=(const LoadedKernels&) = delete;
  ~LoadedKernels();

  /// On the current device.
  CUfunction kernel(const char* name) const;

 private:
  decltype(&cuLibraryUnload) unload_;
  CUlibrary library_ = nullptr;
};

/// The blocks of this shape that a multiprocessor holds at once.
int resident_blocks(CUfunction kernel, const cudaLaunchConfig_t& config);

void launch_loaded(CUfunction kernel, const cudaLaunchConfig_t& config, void** arguments);

}  // namespace patina::detail
