// The CUDA runtime's calls for devices, errors, streams and memory.
#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "tests/ptx/device.hpp"

using ptx::guarded;
using ptx::machine;
using ptx::Runtime;

namespace {

int multiprocessors_of(int device) { return machine().multiprocessors + device; }
int driver_version() {
  return machine().driver_version < 0 ? CUDART_VERSION : machine().driver_version;
}

std::byte* on_device(const void* address, std::size_t bytes, ptx::Use use, int device) {
  bool is_unwritten = false;
  std::byte* const found = ptx::runtime().memory.at(reinterpret_cast<std::uint64_t>(address), bytes,
                                                    use, device, is_unwritten);
  if (is_unwritten && device != machine().idle_device)
    throw ptx::Fault("memory is copied before it is written");
  return found;
}

cudaMemcpyKind kind_between(const void* from, const void* to) {
  const auto is_global = [](const void* address) {
    return ptx::runtime().memory.has_given(reinterpret_cast<std::uint64_t>(address));
  };
  if (!is_global(from)) return is_global(to) ? cudaMemcpyHostToDevice : cudaMemcpyHostToHost;
  return is_global(to) ? cudaMemcpyDeviceToDevice : cudaMemcpyDeviceToHost;
}

/// For a call that only writes its answer.
template <class T>
cudaError_t answer(T* place, T value) {
  return guarded([&](Runtime&) { return *place = value, cudaSuccess; });
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's are in another style
cudaError_t cudaDriverGetVersion(int* version) { return answer(version, driver_version()); }
cudaError_t cudaGetDevice(int* device) { return *device = ptx::current_device(), cudaSuccess; }

cudaError_t cudaGetDeviceCount(int* count) {
  if (driver_version() < CUDART_VERSION / 1000 * 1000) return cudaErrorInsufficientDriver;
  return machine().devices == 0 ? cudaErrorNoDevice : answer(count, machine().devices);
}

cudaError_t cudaSetDevice(int device) {
  return device >= 0 && device < machine().devices ? answer(&ptx::current_device(), device)
                                                   : cudaErrorInvalidDevice;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  cudaDeviceProp known{};
  std::ranges::copy(std::string_view("PTX interpreter"), known.name);
  known.major = machine().architecture / 10, known.minor = machine().architecture % 10;
  known.multiProcessorCount = multiprocessors_of(device);
  known.totalGlobalMem = std::size_t{1} << 30;
  return answer(properties, known);
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int device) {
  return guarded(
      [&](Runtime&) {
        const std::map<cudaDeviceAttr, int> known{
            {cudaDevAttrMultiProcessorCount, multiprocessors_of(device)},
            {cudaDevAttrMaxSharedMemoryPerBlock, 48 * 1024},
            {cudaDevAttrMaxGridDimX, INT32_MAX},
            {cudaDevAttrComputeCapabilityMajor, machine().architecture / 10},
            {cudaDevAttrComputeCapabilityMinor, machine().architecture % 10}};
        if (!known.contains(attribute))
          throw ptx::Fault("unknown attribute " + std::to_string(attribute));
        return *value = known.at(attribute), cudaSuccess;
      },
      false);
}

cudaError_t cudaGetLastError() { return std::exchange(ptx::last_error(), cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return ptx::last_error(); }
const char* cudaGetErrorName(cudaError_t /*error*/) { return "cudaError"; }
const char* cudaGetErrorString(cudaError_t /*error*/) { return "refused by the interpreter"; }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return guarded([&](Runtime& runtime) {
    if (flags != cudaStreamNonBlocking) throw ptx::Fault("a stream that blocks is not modelled");
    *stream = reinterpret_cast<cudaStream_t>(
        &runtime.streams.emplace_back(ptx::Stream{ptx::current_device()}));
    return cudaSuccess;
  });
}

/// Only Thrust waits on the default stream, and after a copy it does not look at the status.
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return guarded([&](Runtime& runtime) { return runtime.stream(stream).finish(), cudaSuccess; },
                 stream != nullptr && stream != cudaStreamLegacy);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return guarded(
      [&](Runtime& runtime) {
        ptx::Stream* const ended = &runtime.stream(stream);
        ended->finish();
        runtime.streams.remove_if([&](const ptx::Stream& live) { return &live == ended; });
        return cudaSuccess;
      },
      false);
}

cudaError_t cudaMalloc(void** address, std::size_t bytes) {
  return guarded([&](Runtime& runtime) {
    ++ptx::machine().allocations;
    *address = std::bit_cast<void*>(
        bytes == 0 ? 0 : runtime.memory.allocate(bytes, ptx::current_device()));
    return cudaSuccess;
  });
}

/// It waits for the device, as the real one does.
cudaError_t cudaFree(void* address) {
  if (address == nullptr) return cudaSuccess;
  return guarded(
      [&](Runtime& runtime) {
        const int device = runtime.memory.device_of(reinterpret_cast<std::uint64_t>(address));
        for (ptx::Stream& stream : runtime.streams) {
          if (stream.device == device) stream.finish();
        }
        runtime.default_streams.try_emplace(device, ptx::Stream{device}).first->second.finish();
        return runtime.memory.free(reinterpret_cast<std::uint64_t>(address)), cudaSuccess;
      },
      false);
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  return guarded([&](Runtime& runtime) {
    const int device = runtime.stream(stream).device;
    if (bytes > 0)
      runtime.stream(stream).work.emplace_back(
          [=] { std::memset(on_device(to, bytes, ptx::Use::write, device), value, bytes); });
    return cudaSuccess;
  });
}

/// Host memory is pageable, so it has been read or written by the time that this returns.
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t handle) {
  using ptx::Use;
  return guarded([&](Runtime& runtime) {
    ptx::Stream& stream = runtime.stream(handle);
    const int device = stream.device;
    if (bytes == 0) return cudaSuccess;
    if (kind == cudaMemcpyDefault) kind = kind_between(from, to);
    if (kind == cudaMemcpyHostToDevice) {
      stream.work.emplace_back([=, staged = std::string(static_cast<const char*>(from), bytes)] {
        std::memcpy(on_device(to, bytes, Use::write, device), staged.data(), bytes);
      });
    } else if (kind == cudaMemcpyDeviceToDevice) {
      stream.work.emplace_back([=] {
        std::memmove(on_device(to, bytes, Use::write, device),
                     on_device(from, bytes, Use::read, device), bytes);
      });
    } else if (kind == cudaMemcpyDeviceToHost) {
      stream.finish();
      std::memcpy(to, on_device(from, bytes, Use::read, device), bytes);
    } else {
      throw ptx::Fault("this kind of copy is not modelled");
    }
    return cudaSuccess;
  });
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
