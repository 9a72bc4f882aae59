// The CUDA back end for any model. All its work is ordered in one stream of its own.
#pragma once

#include <algorithm>
#include <utility>

#include "kernels/cuda/algorithms.hpp"
#include "kernels/cuda/check.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "kernels/cuda/device_buffer.hpp"
#include "kernels/cuda/path_kernel.cuh"
#include "kernels/cuda/sinks.cuh"

namespace patina::detail {

/// What a block may use on every architecture without opting in to more.
inline constexpr std::size_t max_shared_bytes = std::size_t{48} * 1024;

/// `Kernels` holds a model in the device's memory, and its kernel for each sink.
template <class Kernels>
class CudaSimulator final : public Simulator {
 public:
  template <class Source>
  CudaSimulator(const Source& model, Device device)
      : device_(std::move(device)), kernels_(model, device_, stream_) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    return start_tally(experiment, paths, bins)();
  }

  PendingTally start_tally(const Experiment& experiment, PathRange paths,
                           const Bins& bins) override {
    on_device(device_.index, [&] {
      first_bin_of_cell_.upload(bins.first_bin_of_cell, stream_);
      last_key_of_bin_.upload(bins.last_key_of_bin, stream_);
      counts_.resize(bins.grid.bin_count());
      counts_.fill_bytes(0, stream_);
      constexpr auto room = static_cast<std::uint32_t>(
          (max_shared_bytes - ExitQueue<Model>::bytes_per_block) / sizeof(unsigned));
      const HistogramSink sink{{bins.grid, first_bin_of_cell_.data(), last_key_of_bin_.data()},
                               counts_.data(),
                               std::min(room, bins.grid.bin_count())};
      launch(tallying_states(bins), experiment, paths, sink);
    });
    return [this, paths, &bins] {
      return on_device(device_.index, [&] {
        Tally result(bins);
        result.paths = paths.count;
        result.sums = wait_for_sums();
        if (!result.states.empty()) state_bins_.download(result.states.data(), stream_);
        counts_.download(result.counts.data(), stream_);
        return result;
      });
    };
  }

  std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                           std::span<double> times) override {
    if (times.empty()) return 0;
    return on_device(device_.index, [&] {
      const std::uint64_t stays = keep_times(experiment, {first, times.size()});
      times_.download(times.data(), stream_);
      return stays;
    });
  }

  OrderStatistics order_statistics(const Experiment& experiment, PathRange paths,
                                   const std::vector<std::uint32_t>& ranks) override {
    return on_device(device_.index, [&] {
      const std::uint64_t stays = keep_times(experiment, paths);
      return OrderStatistics{select_ranks_on_device(times_.span(), ranks), stays};
    });
  }

  std::uint64_t concurrent_paths() const override {
    return std::uint64_t{threads_per_block} * static_cast<std::uint64_t>(device_.multiprocessors);
  }

 private:
  using Model = typename Kernels::Model;
  using Real = typename Model::Scalar;

  Model tallying_states(const Bins& bins) {
    if (bins.state_scales.empty()) return kernels_.model;
    state_scales_.upload(bins.state_scales, stream_);
    state_bins_.resize(bins.state_scales.size() * StateScale::bins);
    state_bins_.fill_bytes(0, stream_);
    Model model = kernels_.model;
    if constexpr (IsPhased<Model>) {
      model.state_scales = state_scales_.data();
      model.state_bins = state_bins_.data();
    }
    return model;
  }

  GivenDraws uploaded(GivenDraws given) {
    if (given.values == nullptr) return given;
    given_.upload(std::span(given.values, std::size_t{given.paths} * given.dimension), stream_);
    given.values = given_.data();
    return given;
  }

  /// Fills `times_`, and returns the total of stays.
  std::uint64_t keep_times(const Experiment& experiment, PathRange paths) {
    times_.resize(paths.count);
    times_.fill_bytes(0xFF, stream_);  // NaN, so that a path left out cannot pass for a result
    launch(kernels_.model, experiment, paths, ExitTimeSink{times_.data()});
    return wait_for_sums().stays;
  }

  /// Thrust works on the default stream, which does not wait for this one.
  Sums wait_for_sums() {
    stream_.wait();
    return warp_sums_.span().empty() ? Sums{} : reduce_on_device(warp_sums_.span());
  }

  /// The grid is as large as the device holds at once, and its warps share the paths.
  template <class Sink>
  void launch(const Model& model, const Experiment& experiment, PathRange paths, const Sink& sink) {
    if (paths.count == 0) return warp_sums_.resize(0);
    if (paths.count > max_batch) throw ComputationError("too many paths for one launch");

    cudaLaunchConfig_t config{};
    config.stream = stream_.get();
    config.blockDim = dim3(threads_per_block);
    config.dynamicSmemBytes = ExitQueue<Model>::bytes_per_block + sink.shared_bytes();
    const auto resident =
        static_cast<unsigned>(kernels_.template resident<Sink>(config) * device_.multiprocessors);
    const auto needed = static_cast<unsigned>((paths.count - 1) / threads_per_block + 1);
    config.gridDim = dim3(std::min(resident, needed));

    warp_sums_.resize(std::size_t{config.gridDim.x} * warps_per_block);
    const Batch<Model> batch{model,
                             experiment.seed,
                             paths.first,
                             static_cast<std::uint32_t>(paths.count),
                             static_cast<Real>(experiment.horizon),
                             uploaded(experiment.given)};
    kernels_.launch(config, batch, sink, warp_sums_.data());
  }

  Device device_;
  Stream stream_;
  Kernels kernels_;
  DeviceBuffer<StateScale> state_scales_;
  DeviceBuffer<StateBin> state_bins_;
  DeviceBuffer<std::uint32_t> first_bin_of_cell_;
  DeviceBuffer<std::int32_t> last_key_of_bin_;
  DeviceBuffer<HistogramSink::Count> counts_;
  DeviceBuffer<Sums> warp_sums_;
  DeviceBuffer<double> times_;
  DeviceBuffer<double> given_;
};

}  // namespace patina::detail
