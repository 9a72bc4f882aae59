// Compiles the kernel for each built-in model, and launches it.
#include <variant>

#include "kernels/cuda/launches.cuh"

namespace patina::detail {
namespace {

template <PathModel ModelType>
class BuiltInKernels {
 public:
  using Model = ModelType;

  BuiltInKernels(const Tabled<Model>& tabled, const Device& /*device*/) {
    const Stream stream;
    table_.upload(tabled.rows, stream);
    if (!tabled.rule_rows.empty()) rule_.upload(tabled.rule_rows, stream);
    stream.wait();
    model_ = tabled.reading(table_.data(), rule_.data());
  }

  static WarpNeeds needs() {
    return {threads_per_block / warp::size, warp::size, PathRing<Model>::shared_bytes, 0};
  }

  Model model_for(const Experiment& experiment, Flight& flight) const {
    if (experiment.model == nullptr) return model_;
    const auto& own = std::get<Tabled<Model>>(experiment.model->tabled);
    return own.reading(flight.input(std::span(own.rows)), flight.input(std::span(own.rule_rows)));
  }

  static std::size_t member_width() {
    return is_maintained<Model> ? 0 : end_value_count + state_width<Model>;
  }

  std::uint32_t next_stage(std::uint32_t stage) const { return model_.next_stage(stage); }

  static void set_table(std::size_t /*first*/, std::span<const double> /*values*/) {
    throw ComputationError("a built-in model has no table to change");
  }

  static int resident(KernelKind kind, const cudaLaunchConfig_t& config) {
    int blocks = 0;
    PATINA_CHECK_CUDA(cudaOccupancyMaxActiveBlocksPerMultiprocessor(
        &blocks, kernel(kind), static_cast<int>(config.blockDim.x), config.dynamicSmemBytes));
    return blocks;
  }

  static void launch(KernelKind kind, const cudaLaunchConfig_t& config, void** arguments) {
    PATINA_CHECK_CUDA(cudaLaunchKernelExC(&config, kernel(kind), arguments));
  }

 private:
  static const void* kernel(KernelKind kind) {
    if (kind == KernelKind::tally)
      return reinterpret_cast<const void*>(simulate_paths<Model, HistogramSink>);
    if (kind == KernelKind::exit_times)
      return reinterpret_cast<const void*>(simulate_paths<Model, ExitTimeSink>);
    if constexpr (!is_maintained<Model>) {
      return kind == KernelKind::leg ? reinterpret_cast<const void*>(simulate_leg<Model>)
                                     : reinterpret_cast<const void*>(simulate_pieces<Model>);
    }
    throw ComputationError("a fleet cannot follow a rule of maintenance");
  }

  Model model_;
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
