// Compiles a program for a device, and launches it.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/cuda/launches.cuh"
#include "kernels/cuda/loaded_kernels.hpp"
#include "kernels/cuda/runtime_compiler.hpp"

namespace patina::detail {
namespace {

/// Each set of kernels is compiled when it is first needed.
template <class Real>
class GeneratedKernels {
 public:
  using Model = PhasedModel<Real>;

  GeneratedKernels(Program program, const Device& device)
      : program_(std::move(program)), architecture_(10 * device.major + device.minor) {
    upload_table();
  }

  std::size_t member_width() const {
    return std::max(program_.legs.width, program_.legs.end_width);
  }
  static std::uint32_t next_stage(std::uint32_t stage) { return stage; }

  void set_table(std::size_t first, std::span<const double> values) {
    if (std::equal(values.begin(), values.end(), &program_.table[first])) return;
    std::ranges::copy(values, &program_.table[first]);
    upload_table();
  }

  WarpNeeds needs() const {
    const PoolLayout pool(program_);
    return {pool.warps, pool.seats, pool.is_shared ? pool.bytes : 0,
            pool.is_shared ? 0 : pool.bytes};
  }

  Model model_for(const Experiment& experiment, Flight& flight) const {
    const std::vector<double> given = program_.open_constants(experiment.parameters);
    const std::vector<Real> open(given.begin(), given.end());
    return {table_.data(),
            flight.input(std::span(open)),
            nullptr,
            nullptr,
            flight.pools.data(),
            static_cast<std::uint32_t>(program_.table.size())};
  }

  int resident(KernelKind kind, const cudaLaunchConfig_t& config) {
    return resident_blocks(kernel(kind), config);
  }

  void launch(KernelKind kind, const cudaLaunchConfig_t& config, void** arguments) {
    launch_loaded(kernel(kind), config, arguments);
  }

 private:
  void upload_table() {
    const std::vector<double> table = device_table(program_);
    const Stream stream;
    table_.upload(std::vector<Real>(table.begin(), table.end()), stream);
    stream.wait();
  }

  CUfunction kernel(KernelKind kind) {
    constexpr std::array names{generated_tally_kernel, generated_times_kernel,
                               generated_pieces_kernel, generated_leg_kernel};
    const auto number = static_cast<std::size_t>(kind);
    if (kernels_.at(number) != nullptr) return kernels_.at(number);
    const KernelSet set =
        kind == KernelKind::pieces ? KernelSet::for_fleets : KernelSet::for_one_study;
    std::optional<LoadedKernels>& library = libraries_.at(static_cast<std::size_t>(set));
    if (!library) {
      // With this variable the driver takes PTX alone.
      const char* const forces_ptx = std::getenv("CUDA_FORCE_PTX_JIT");
      library.emplace(compile_kernels(generated_source(program_, set), architecture_,
                                      forces_ptx != nullptr && *forces_ptx == '1'));
    }
    return kernels_.at(number) = library->kernel(names.at(number));
  }

  Program program_;
  int architecture_;
  std::array<std::optional<LoadedKernels>, 2> libraries_;
  std::array<CUfunction, 4> kernels_{};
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
