// The make-believe machine behind the launcher's CUDA runtime, which tests can set up and break.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <functional>

namespace launcher {

struct Machine {
  int driver_version = CUDART_VERSION;
  int devices = 1;
  int multiprocessors = 3;
  int failing_call = -1;  ///< the runtime call that fails, counted from 0
  bool runs_kernels = true;

  int calls = 0;
  std::size_t allocations = 0;  ///< not yet freed
  std::size_t largest_shared_bytes = 0;
};

extern Machine machine;

cudaError_t launch(const cudaLaunchConfig_t& config, const std::function<void()>& kernel);

}  // namespace launcher
