// Compiles a program for a device, and launches it.
#include <array>
#include <cstdlib>
#include <memory>
#include <type_traits>
#include <vector>

#include "kernels/cuda/launches.cuh"
#include "kernels/cuda/loaded_kernels.hpp"
#include "kernels/cuda/runtime_compiler.hpp"

namespace patina::detail {
namespace {

std::string image_for(const Program& program, const Device& device) {
  // With this variable the driver takes PTX alone.
  const char* const forces_ptx = std::getenv("CUDA_FORCE_PTX_JIT");
  return compile_kernels(generated_source(program), 10 * device.major + device.minor,
                         forces_ptx != nullptr && *forces_ptx == '1');
}

template <class Real>
class GeneratedKernels {
 public:
  using Model = PhasedModel<Real>;

  GeneratedKernels(const Program& program, const Device& device, const Stream& stream)
      : library_(image_for(program, device)),
        for_tallies_(library_.kernel(generated_tally_kernel)),
        for_times_(library_.kernel(generated_times_kernel)) {
    const std::vector<double> table = device_table(program);
    table_.upload(std::vector<Real>(table.begin(), table.end()), stream);
    model = {table_.data(), static_cast<std::uint32_t>(program.table.size()), nullptr, nullptr};
  }

  template <class Sink>
  int resident(const cudaLaunchConfig_t& config) const {
    return resident_blocks(kernel<Sink>(), config);
  }

  template <class Sink>
  void launch(const cudaLaunchConfig_t& config, Batch<Model> batch, Sink sink,
              Sums* warp_sums) const {
    std::array<void*, 3> arguments{&batch, &sink, static_cast<void*>(&warp_sums)};
    launch_loaded(kernel<Sink>(), config, arguments.data());
  }

  Model model{};

 private:
  template <class Sink>
  CUfunction kernel() const {
    return std::is_same_v<Sink, HistogramSink> ? for_tallies_ : for_times_;
  }

  LoadedKernels library_;
  CUfunction for_tallies_;
  CUfunction for_times_;
  DeviceBuffer<Real> table_;
};

}  // namespace

std::unique_ptr<Simulator> make_cuda_simulator(const Program& program, const Device& device) {
  return on_device(device.index, [&]() -> std::unique_ptr<Simulator> {
    if (program.is_single)
      return std::make_unique<CudaSimulator<GeneratedKernels<float>>>(program, device);
    return std::make_unique<CudaSimulator<GeneratedKernels<double>>>(program, device);
  });
}

}  // namespace patina::detail
