#include <cstdlib>

#include "kernels/cuda/check.hpp"
#include "kernels/cuda/cuda_simulator.hpp"

namespace patina::detail {
namespace {

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

DeviceSearch search() {
  int driver = 0;
  PATINA_CHECK_CUDA(cudaDriverGetVersion(&driver));
  if (driver == 0) return {{}, "no NVIDIA driver is installed"};

  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    return {{},
            "the NVIDIA driver supports CUDA " + version_text(driver) + ", and this build needs " +
                version_text(CUDART_VERSION / 1000 * 1000)};
  }
  if (status == cudaErrorNoDevice) {
    const char* const visible = std::getenv("CUDA_VISIBLE_DEVICES");
    if (visible == nullptr) return {{}, "the NVIDIA driver finds no GPU"};
    return {{}, std::string("the NVIDIA driver finds no GPU with CUDA_VISIBLE_DEVICES=") + visible};
  }
  check_cuda(status, "cudaGetDeviceCount");

  DeviceSearch found;
  found.versions = "runtime " + version_text(CUDART_VERSION) + ", driver " + version_text(driver);
  for (int index = 0; index < count; ++index) {
    cudaDeviceProp properties{};
    PATINA_CHECK_CUDA(cudaGetDeviceProperties(&properties, index));
    found.devices.push_back({index, properties.name, properties.major, properties.minor,
                             properties.multiProcessorCount, properties.totalGlobalMem});
  }
  return found;
}

}  // namespace

const char* why_built_without_cuda() { return nullptr; }

DeviceSearch find_devices() {
  try {
    return search();
  } catch (const ComputationError& error) {
    return {{}, error.what()};
  }
}

}  // namespace patina::detail
