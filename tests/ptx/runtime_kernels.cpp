// The CUDA runtime's calls that load and launch kernels, and those that nvcc itself writes.
#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "tests/ptx/device.hpp"

using ptx::guarded;
using ptx::machine;
using ptx::Runtime;

namespace {

constexpr std::size_t most_shared_bytes = std::size_t{48} * 1024, most_parameter_bytes = 4096;

/// An interpreter has no use for machine code. NVRTC's PTX is kept out of the user's own cache.
[[gnu::constructor]] void ask_for_ptx() {
  setenv("CUDA_FORCE_PTX_JIT", "1", 0);
  setenv("PATINA_CACHE_DIR", PATINA_PTX_CACHE, 0);
}

cudaError_t enqueue(Runtime& runtime, const void* handle, const cudaLaunchConfig_t& config,
                    void* const* arguments) {
  if (config.numAttrs > 0) throw ptx::Fault("the attributes of a launch are not modelled");
  const auto kernel = runtime.kernel(handle);
  const dim3 grid = config.gridDim, block = config.blockDim;
  ptx::Launch launch{{grid.x, grid.y, grid.z}, {block.x, block.y, block.z},
                     config.dynamicSmemBytes,  std::vector(kernel->parameter_bytes, ptx::junk),
                     ptx::current_device(),    static_cast<std::uint64_t>(machine().calls)};
  if (launch.threads() == 0 || launch.threads() > kernel->most_threads ||
      std::ranges::min(launch.grid) == 0 || grid.x > INT32_MAX ||
      std::max(grid.y, grid.z) > UINT16_MAX)
    return cudaErrorInvalidConfiguration;
  if (kernel->shared_bytes + config.dynamicSmemBytes > most_shared_bytes ||
      kernel->parameter_bytes > most_parameter_bytes)
    return cudaErrorInvalidValue;
  ptx::Stream& stream = runtime.stream(config.stream);
  if (stream.device != launch.device) return cudaErrorInvalidResourceHandle;
  if (launch.device == machine().idle_device) return cudaSuccess;

  for (const auto& [offset, bytes] : kernel->parameters)
    std::memcpy(&launch.parameters[offset], *arguments++, bytes);
  stream.work.emplace_back([&runtime, kernel, launch] {
    const auto [issued, by_lanes] = run(*kernel, launch, runtime.memory);
    ptx::Counts& total = machine().counts[kernel->name];
    total.issued += issued, total.by_lanes += by_lanes;
  });
  stream.has_kernel = true;
  const auto busy = std::ranges::count(runtime.streams, true, &ptx::Stream::has_kernel);
  machine().most_busy_streams = std::max(machine().most_busy_streams, static_cast<int>(busy));
  return cudaSuccess;
}

std::vector<cudaLaunchConfig_t>& configurations() {
  thread_local std::vector<cudaLaunchConfig_t> stack;
  return stack;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): NVIDIA's are in another style
cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* kernel,
                                void** arguments) {
  return guarded([&](Runtime& runtime) { return enqueue(runtime, kernel, *config, arguments); });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* kernel) {
  return guarded(
      [&](Runtime& runtime) {
        *attributes = {};
        attributes->ptxVersion = runtime.kernel(kernel)->architecture;
        attributes->binaryVersion = machine().architecture;
        return cudaSuccess;
      },
      false);
}

/// PTX says nothing of registers, so this goes by what the kernel asks for.
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* handle,
                                                                   int /*threads*/,
                                                                   std::size_t shared_bytes,
                                                                   unsigned /*flags*/) {
  return guarded([&](Runtime& runtime) {
    const auto kernel = runtime.kernel(handle);
    *blocks = kernel->shared_bytes + shared_bytes > most_shared_bytes
                  ? 0
                  : static_cast<int>(std::clamp(kernel->least_blocks, 2U, 4U));
    return cudaSuccess;
  });
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void* kernel,
                                                          int threads, std::size_t shared_bytes) {
  return cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(blocks, kernel, threads,
                                                                shared_bytes, 0);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

// nvcc calls these.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,misc-use-internal-linkage)
extern "C" {

struct FatBinaryWrapper {
  int magic, version;
  const void* images;
};

void** __cudaRegisterFatBinary(const FatBinaryWrapper* wrapper) {
  std::string* module = nullptr;
  guarded(
      [&](Runtime& runtime) {
        return module = &runtime.modules.emplace_back(ptx::ptx_in(wrapper->images)), cudaSuccess;
      },
      false);
  return reinterpret_cast<void**>(module);
}

void __cudaRegisterFunction(void** module, const void* stub, char* /*device_name*/,
                            const char* name) {
  ptx::runtime().functions.insert({stub, {reinterpret_cast<std::string*>(module), name}});
}

void __cudaRegisterFatBinaryEnd() {}
void __cudaUnregisterFatBinary() {}
void __cudaRegisterVar() {}

cudaError_t __cudaGetKernel(const void** kernel, const void* stub) {
  return *kernel = stub, cudaSuccess;
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared_bytes,
                                     cudaStream_t stream) {
  configurations().push_back({grid, block, shared_bytes, stream, nullptr, 0});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared_bytes,
                                       cudaStream_t* stream) {
  const cudaLaunchConfig_t last = configurations().back();
  configurations().pop_back();
  *grid = last.gridDim, *block = last.blockDim, *shared_bytes = last.dynamicSmemBytes,
  *stream = last.stream;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void* kernel, dim3 grid, dim3 block, void** arguments,
                               std::size_t shared_bytes, cudaStream_t stream) {
  const cudaLaunchConfig_t config{grid, block, shared_bytes, stream, nullptr, 0};
  return cudaLaunchKernelExC(&config, kernel, arguments);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
cudaError_t cudaLaunchKernel(const void* kernel, dim3 grid, dim3 block, void** arguments,
                             std::size_t shared_bytes, cudaStream_t stream) {
  return __cudaLaunchKernel(kernel, grid, block, arguments, shared_bytes, stream);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,misc-use-internal-linkage)
