// Turns the failures of CUDA and Thrust into ComputationError.
#pragma once

#include <cuda_runtime.h>

#include <exception>
#include <string>

#include "patina/error.hpp"

namespace patina::detail {

inline void check_cuda(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  static_cast<void>(cudaGetLastError());  // so that it is not reported again by a later call
  throw ComputationError(std::string(call) + " failed: " + cudaGetErrorString(status));
}

#define PATINA_CHECK_CUDA(call) ::patina::detail::check_cuda((call), #call)

/// Runs `work` with `device` current. Thrust reports errors by exceptions of its own.
template <class Work>
auto on_device(int device, Work work) {
  PATINA_CHECK_CUDA(cudaSetDevice(device));
  try {
    return work();
  } catch (const ComputationError&) {
    throw;
  } catch (const std::exception& error) {
    throw ComputationError(std::string("the GPU failed: ") + error.what());
  }
}

}  // namespace patina::detail
