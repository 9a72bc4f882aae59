// Compiles the kernel for each built-in model, and launches it.
#include <variant>

#include "kernels/cuda/launches.cuh"

namespace patina::detail {
namespace {

template <PathModel ModelType>
class BuiltInKernels {
 public:
  using Model = ModelType;

  BuiltInKernels(const Tabled<Model>& tabled, const Device& /*device*/, const Stream& stream) {
    table_.upload(tabled.rows, stream);
    if (!tabled.rule_rows.empty()) rule_.upload(tabled.rule_rows, stream);
    model = tabled.reading(table_.data(), rule_.data());
  }

  template <class Sink>
  int resident(const cudaLaunchConfig_t& config) const {
    int blocks = 0;
    PATINA_CHECK_CUDA(cudaOccupancyMaxActiveBlocksPerMultiprocessor(
        &blocks, simulate_paths<Model, Sink>, static_cast<int>(config.blockDim.x),
        config.dynamicSmemBytes));
    return blocks;
  }

  template <class Sink>
  void launch(const cudaLaunchConfig_t& config, const Batch<Model>& batch, const Sink& sink,
              Sums* warp_sums) const {
    const auto kernel = simulate_paths<Model, Sink>;
    PATINA_CHECK_CUDA(cudaLaunchKernelEx(&config, kernel, batch, sink, warp_sums));
  }

  Model model;

 private:
  DeviceBuffer<typename Model::Row> table_;
  DeviceBuffer<Quad<typename Model::Scalar>> rule_;
};

template <PathModel Model>
std::unique_ptr<Simulator> make_simulator(const Tabled<Model>& model, const Device& device) {
  return std::make_unique<CudaSimulator<BuiltInKernels<Model>>>(model, device);
}

}  // namespace

std::unique_ptr<Simulator> make_cuda_simulator(const AnyModel& model, const Device& device) {
  return on_device(device.index, [&] {
    return std::visit([&](const auto& tabled) { return make_simulator(tabled, device); }, model);
  });
}

}  // namespace patina::detail
