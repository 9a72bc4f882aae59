#include "kernels/cuda/cuda_simulator.hpp"
#include "kernels/cuda/runtime_compiler.hpp"
#include "patina/error.hpp"

namespace patina::detail {

DeviceSearch find_devices() {
  return {{},
          std::string("this copy of Patina was built without CUDA: ") + why_built_without_cuda()};
}

std::string working_nvrtc() { throw ComputationError(find_devices().why_none); }

std::unique_ptr<Simulator> make_cuda_simulator(const AnyModel& /*model*/,
                                               const Device& /*device*/) {
  throw ComputationError(find_devices().why_none);
}

std::unique_ptr<Simulator> make_cuda_simulator(const Program& /*program*/,
                                               const Device& /*device*/) {
  throw ComputationError(find_devices().why_none);
}

void find_nearest_on_device(const Device& /*device*/, std::span<const double> /*samples*/,
                            std::span<const double> /*grid*/, std::size_t /*dimension*/,
                            std::span<std::uint32_t> /*cells*/) {
  throw ComputationError(find_devices().why_none);
}

}  // namespace patina::detail
