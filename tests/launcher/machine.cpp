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

namespace launcher {
namespace {

std::map<const char*, std::vector<char>> device_memory;
cudaError_t kernel_error = cudaSuccess;

bool is_on_device(const void* pointer, std::size_t bytes) {
  const auto* const begin = static_cast<const char*>(pointer);
  const auto after = device_memory.upper_bound(begin);
  if (after == device_memory.begin()) return false;
  const std::vector<char>& allocation = std::prev(after)->second;
  return begin + bytes <= allocation.data() + allocation.size();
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
  return call(is_valid, [&] {
    if (machine.runs_kernels && !run_grid(grid, kernel)) kernel_error = cudaErrorLaunchFailure;
  });
}

}  // namespace launcher

using launcher::call;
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
    prop->multiProcessorCount = machine.multiprocessors;
  });
}

cudaError_t cudaSetDevice(int device) {
  return call(device < machine.devices, [] {});
}

cudaError_t cudaMalloc(void** devPtr, std::size_t size) {
  return call(size > 0, [&] {
    std::vector<char> junk(size, '\x5A');
    *devPtr = junk.data();
    launcher::device_memory[static_cast<char*>(*devPtr)] = std::move(junk);
    ++machine.allocations;
  });
}

cudaError_t cudaFree(void* devPtr) {
  machine.allocations -= launcher::device_memory.erase(static_cast<char*>(devPtr));
  return cudaSuccess;
}

cudaError_t cudaMemset(void* devPtr, int value, std::size_t count) {
  return call(is_on_device(devPtr, count), [&] { std::memset(devPtr, value, count); });
}

cudaError_t cudaMemcpy(void* dst, const void* src, std::size_t count, cudaMemcpyKind kind) {
  const bool is_valid = is_on_device(dst, count) == (kind == cudaMemcpyHostToDevice) &&
                        is_on_device(src, count) == (kind == cudaMemcpyDeviceToHost);
  return call(is_valid, [&] { std::memcpy(dst, src, count); });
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

cudaError_t cudaDeviceSynchronize() {
  const cudaError_t status = call(true, [] {});
  return status != cudaSuccess ? status : std::exchange(launcher::kernel_error, cudaSuccess);
}

cudaError_t cudaGetLastError() { return cudaSuccess; }

const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorLaunchFailure ? "threads did not meet at a barrier" : "launcher error";
}
