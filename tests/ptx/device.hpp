// What the stand-in for the CUDA runtime keeps between calls.
#pragma once

#include <cuda_runtime_api.h>

#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "tests/ptx/machine.hpp"

namespace ptx {

/// Its work waits until the host must have it, so a wait that is missing gives a wrong result.
struct Stream {
  int device = 0;
  std::deque<std::function<void()>> work{};
  bool has_kernel = false;

  void finish();
};

struct Function {
  const std::string* module;
  std::string name;
  std::shared_ptr<const Kernel> kernel{};  ///< parsed when it is first needed
  int device = -1;  ///< the only one that runs it, if the driver has loaded it
};

struct Runtime {
  std::mutex mutex;
  GlobalMemory memory;
  std::list<Stream> streams;
  std::map<int, Stream> default_streams;
  std::list<std::string> modules;
  std::map<const void*, Function> functions;

  /// These throw Fault for a handle that is not live.
  Stream& stream(cudaStream_t handle);
  std::shared_ptr<const Kernel> kernel(const void* handle);
};

Runtime& runtime();
int& current_device();
cudaError_t& last_error();

/// Runs a call of the runtime, unless it is the one that is to fail. A fault ends the process with
/// status 70, as a caller might otherwise pass over it.
cudaError_t guarded(const std::function<cudaError_t(Runtime&)>& call, bool may_fail = true);

/// The PTX among nvcc's images for the newest architecture.
std::string ptx_in(const void* fat_binary);

}  // namespace ptx
