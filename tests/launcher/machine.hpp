// The make-believe machine behind the launcher's CUDA runtime, which tests can set up and break.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <functional>

namespace launcher {

struct Machine {
  int driver_version = CUDART_VERSION;
  int devices = 1;
  int multiprocessors = 3;  ///< of the first device; each later one has one more
  int failing_call = -1;    ///< the runtime call that fails, counted from 0
  bool runs_kernels = true;
  int idle_device = -1;  ///< one that runs none

  int calls = 0;
  std::size_t allocations = 0;  ///< and streams, not yet freed
  int most_busy_streams = 0;    ///< with a kernel that has not been waited for
  std::size_t lane_steps = 0, busy_lane_steps = 0;
  std::size_t largest_shared_bytes = 0;
};

extern Machine machine;

cudaError_t launch(const cudaLaunchConfig_t& config, const std::function<void()>& kernel);

}  // namespace launcher
