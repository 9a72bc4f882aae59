// Compiles a program for a device, and launches it.
#include <array>
#include <cstdlib>
#include <memory>
#include <type_traits>
#include <vector>

#include "kernels/cuda/launches.cuh"
#include "kernels/cuda/runtime_compiler.hpp"

namespace patina::detail {
namespace {

template <class Real>
class GeneratedKernels {
 public:
  using Model = PhasedModel<Real>;

  GeneratedKernels(const Program& program, const Device& device, const Stream& stream) {
    // With this variable the driver takes PTX alone.
    const char* const forces_ptx = std::getenv("CUDA_FORCE_PTX_JIT");
    const std::string image =
        compile_kernels(generated_source(program), 10 * device.major + device.minor,
                        forces_ptx != nullptr && *forces_ptx == '1');
    cudaLibrary_t library = nullptr;
    PATINA_CHECK_CUDA(
        cudaLibraryLoadData(&library, image.data(), nullptr, nullptr, 0, nullptr, nullptr, 0));
    library_.reset(library);
    PATINA_CHECK_CUDA(cudaLibraryGetKernel(&for_tallies_, library, generated_tally_kernel));
    PATINA_CHECK_CUDA(cudaLibraryGetKernel(&for_times_, library, generated_times_kernel));
    table_.upload(std::vector<Real>(program.table.begin(), program.table.end()), stream);
    model = {table_.data(), static_cast<std::uint32_t>(program.table.size()), nullptr, nullptr};
  }

  template <class Sink>
  const void* kernel() const {
    return std::is_same_v<Sink, HistogramSink> ? for_tallies_ : for_times_;
  }

  template <class Sink>
  cudaError_t launch(const cudaLaunchConfig_t& config, Batch<Model> batch, Sink sink,
                     Sums* warp_sums) const {
    std::array<void*, 3> arguments{&batch, &sink, static_cast<void*>(&warp_sums)};
    return cudaLaunchKernelExC(&config, kernel<Sink>(), arguments.data());
  }

  Model model{};

 private:
  struct Unload {
    // It can fail only after an earlier call has, and that call has thrown.
    void operator()(cudaLibrary_t library) const { static_cast<void>(cudaLibraryUnload(library)); }
  };

  std::unique_ptr<std::remove_pointer_t<cudaLibrary_t>, Unload> library_;
  cudaKernel_t for_tallies_ = nullptr;
  cudaKernel_t for_times_ = nullptr;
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
