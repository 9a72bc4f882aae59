// The part of the CUDA runtime that Patina uses, under its real declarations.
#include "tests/launcher/machine.hpp"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/launcher/scheduler.hpp"

/// Work runs as it is queued, but reaches the host only when the stream is waited for.
struct CUstream_st {  // NOLINT(readability-identifier-naming): this is CUDA's name
  int device = 0;
  bool has_kernel = false;
  cudaError_t error = cudaSuccess;
  std::vector<std::pair<void*, std::vector<char>>> downloads{};
};

namespace launcher {
namespace {

struct Allocation {
  std::vector<char> bytes;
  int device;
};

std::map<const char*, Allocation> device_memory;
int current_device = 0;
int busy_streams = 0;

/// In the memory of the current device.
bool is_on_device(const void* pointer, std::size_t bytes) {
  const auto* const begin = static_cast<const char*>(pointer);
  const auto after = device_memory.upper_bound(begin);
  if (after == device_memory.begin()) return false;
  const auto& [allocation, device] = std::prev(after)->second;
  return begin + bytes <= allocation.data() + allocation.size() && device == current_device;
}

bool is_current(cudaStream_t stream) {
  return stream != nullptr && stream->device == current_device;
}

/// Runs `work` if the call is valid and is not the one set to fail.
template <class Work>
cudaError_t call(bool is_valid, Work work) {
  if (machine.calls++ == machine.failing_call) return cudaErrorUnknown;
  if (!is_valid) return cudaErrorInvalidValue;
  work();
  return cudaSuccess;
}

}  // namespace

Machine machine;

cudaError_t launch(const cudaLaunchConfig_t& config, const std::function<void()>& kernel) {
  const Grid grid{config.gridDim.x, config.blockDim.x, config.dynamicSmemBytes};
  machine.largest_shared_bytes = std::max(machine.largest_shared_bytes, grid.shared_bytes);
  const bool is_valid = grid.blocks > 0 && grid.threads > 0 && grid.threads <= 1024 &&
                        grid.threads % warp_size == 0 && grid.shared_bytes <= max_shared_bytes;
  return call(is_valid && is_current(config.stream), [&] {
    busy_streams += std::exchange(config.stream->has_kernel, true) ? 0 : 1;
    machine.most_busy_streams = std::max(machine.most_busy_streams, busy_streams);
    if (machine.runs_kernels && current_device != machine.idle_device && !run_grid(grid, kernel))
      config.stream->error = cudaErrorLaunchFailure;
  });
}

}  // namespace launcher

using launcher::call;
using launcher::is_current;
using launcher::is_on_device;
using launcher::machine;

cudaError_t cudaDriverGetVersion(int* driverVersion) {
  return call(true, [&] { *driverVersion = machine.driver_version; });
}

cudaError_t cudaGetDeviceCount(int* count) {
  if (machine.driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  if (machine.devices == 0) return cudaErrorNoDevice;
  return call(true, [&] { *count = machine.devices; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* prop, int device) {
  return call(device < machine.devices, [&] {
    *prop = {};
    std::ranges::copy(std::string_view("host launcher"), prop->name);
    prop->multiProcessorCount = machine.multiprocessors + device;
  });
}

cudaError_t cudaSetDevice(int device) {
  return call(device < machine.devices, [&] { launcher::current_device = device; });
}

cudaError_t cudaMalloc(void** devPtr, std::size_t size) {
  return call(size > 0, [&] {
    std::vector<char> junk(size, '\x5A');
    *devPtr = junk.data();
    launcher::device_memory[static_cast<char*>(*devPtr)] = {std::move(junk),
                                                            launcher::current_device};
    ++machine.allocations;
  });
}

cudaError_t cudaFree(void* devPtr) {
  machine.allocations -= launcher::device_memory.erase(static_cast<char*>(devPtr));
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned /*flags*/) {
  return call(true,
              [&] { *pStream = new CUstream_st{launcher::current_device}, ++machine.allocations; });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  launcher::busy_streams -= stream->has_kernel ? 1 : 0;
  --machine.allocations;
  delete stream;
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const auto downloads = std::exchange(stream->downloads, {});
  const cudaError_t status = call(true, [&] {
    for (const auto& [to, bytes] : downloads) std::ranges::copy(bytes, static_cast<char*>(to));
    launcher::busy_streams -= std::exchange(stream->has_kernel, false) ? 1 : 0;
  });
  return status != cudaSuccess ? status : std::exchange(stream->error, cudaSuccess);
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, std::size_t count, cudaStream_t stream) {
  return call(is_on_device(devPtr, count) && is_current(stream),
              [&] { std::memset(devPtr, value, count); });
}

cudaError_t cudaMemcpyAsync(void* dst, const void* src, std::size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  const bool is_valid = is_on_device(dst, count) == (kind == cudaMemcpyHostToDevice) &&
                        is_on_device(src, count) == (kind == cudaMemcpyDeviceToHost);
  return call(is_valid && is_current(stream), [&] {
    const auto* const from = static_cast<const char*>(src);
    if (kind == cudaMemcpyHostToDevice) return static_cast<void>(std::memcpy(dst, src, count));
    stream->downloads.emplace_back(dst, std::vector(from, from + count));
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* numBlocks,
                                                                   const void* /*func*/,
                                                                   int /*blockSize*/,
                                                                   std::size_t dynamicSMemSize,
                                                                   unsigned /*flags*/) {
  return call(true, [&] { *numBlocks = dynamicSMemSize > launcher::max_shared_bytes / 2 ? 1 : 2; });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* numBlocks, const void* func,
                                                          int blockSize,
                                                          std::size_t dynamicSMemSize) {
  return cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(numBlocks, func, blockSize,
                                                                dynamicSMemSize, 0);
}

cudaError_t cudaGetLastError() { return cudaSuccess; }

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorLaunchFailure ? "threads did not meet at a barrier" : "launcher error";
}
