// A population in a device's memory. Thrust sorts it, by numbers that hold a key and then a row.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "kernels/core/population.hpp"
#include "kernels/cuda/algorithms.hpp"
#include "kernels/cuda/device_buffer.hpp"
#include "kernels/cuda/leg_kernel.cuh"

namespace patina::detail {

template <class Real>
struct SortedRows {
  const Real* columns;
  double* order;
  std::uint32_t *sources, *ranks;
  const SortKey* key;
  std::uint32_t spacing, count;
};

enum class SortStep { mark_paused, make_keys, give_ranks };

/// `order` is sorted between the steps.
template <class Real>
__global__ void __launch_bounds__(threads_per_block)
    sort_members(const SortedRows<Real> rows, const SortStep step) {
  const std::uint32_t i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= rows.count) return;
  if (step == SortStep::mark_paused) {
    rows.order[i] = rows.columns[i] == Real(paused_time) ? i : max_members;
    return;
  }
  const auto row =
      static_cast<std::uint32_t>(static_cast<std::int64_t>(rows.order[i])) % max_members;
  if (step == SortStep::give_ranks) {
    rows.ranks[row] = i;
    return;
  }
  std::uint32_t key = 0;
  for (std::uint32_t a = 0; a < rows.key->axis_count; ++a) {
    const SortAxis& axis = rows.key->axes[a];
    float sum = axis.offset;
    for (std::uint32_t t = 0; t < axis.term_count; ++t) {
      const SortTerm& term = axis.terms[t];
      sum +=
          term.of(static_cast<float>(rows.columns[std::size_t{term.column} * rows.spacing + row]));
    }
    key = axis.extended(key, sum);
  }
  rows.sources[i] = row;
  rows.order[i] = static_cast<double>(key) * max_members + i;
}

/// What a population needs of its simulator.
template <class Real>
struct LegLauncher {
  int device;
  std::size_t width;

  /// Waits for the leg, and returns the members that have paused.
  std::function<std::size_t(const Leg&, std::size_t members, DeviceLeg<Real>)> launch;
  std::function<std::uint32_t(std::uint32_t stage)> next_stage;
  std::function<void(std::size_t first, std::span<const double> values)> set_table;
};

template <class Real>
class DevicePopulation final : public Population {
 public:
  explicit DevicePopulation(LegLauncher<Real> launcher) : launcher_(std::move(launcher)) {}

  void start(std::size_t count) override { size_ = count, is_birth_ = true, is_ranked_ = false; }
  std::size_t size() const override { return size_; }

  void advance(const Leg& leg) override {
    on_device(launcher_.device, [&] {
      std::swap(now_, before_);
      if (size_ > now_.spacing) {
        now_.spacing = static_cast<std::uint32_t>(std::max<std::size_t>(size_, 2 * now_.spacing));
        now_.values.resize(now_.spacing * launcher_.width);
        now_.values.fill_bytes(0, stream_);
      }
      stream_.wait();
      paused_ =
          launcher_.launch(leg, size_,
                           {before_.values.data(), now_.values.data(), sources_.data(),
                            is_ranked_ ? ranks_.data() : nullptr, nullptr, nullptr,
                            leg.experiment.seed, before_.spacing, now_.spacing, stage_, is_birth_});
    });
    stage_ = is_birth_ ? 0 : launcher_.next_stage(stage_);
    is_birth_ = is_ranked_ = false;
  }

  void sort(const SortKey& key) override {
    const std::size_t rows = std::exchange(size_, paused_);
    if (size_ == 0) return;
    is_ranked_ = key.axis_count > 0;
    on_device(launcher_.device, [&] {
      order_.resize(rows), sources_.resize(rows), ranks_.resize(rows);
      key_.upload({&key, 1}, stream_);
      take_step(SortStep::mark_paused, rows, true);
      take_step(SortStep::make_keys, size_, is_ranked_);
      if (is_ranked_) take_step(SortStep::give_ranks, size_, false);
    });
  }

  void resample(std::span<const std::uint32_t> parents) override {
    size_ = parents.size(), is_ranked_ = false;
    if (size_ > 0) on_device(launcher_.device, [&] { sources_.upload(parents, stream_); });
  }

  void read(std::size_t column, std::span<double> values) override {
    std::vector<Real> own(values.size());
    copy(own.data(), now_.column(column), own.size(), cudaMemcpyDeviceToHost);
    std::ranges::copy(own, values.begin());
  }

  void write(std::size_t column, std::span<const double> values) override {
    const std::vector<Real> own(values.begin(), values.end());
    copy(now_.column(column), own.data(), own.size(), cudaMemcpyHostToDevice);
  }

  void set_table(std::size_t first, std::span<const double> values) override {
    on_device(launcher_.device, [&] { launcher_.set_table(first, values); });
  }

 private:
  struct DeviceColumns {
    DeviceBuffer<Real> values;
    std::uint32_t spacing = 0;

    Real* column(std::size_t number) const { return values.data() + number * spacing; }
  };

  void copy(Real* to, const Real* from, std::size_t count, cudaMemcpyKind kind) const {
    if (count == 0) return;
    on_device(launcher_.device, [&] {
      PATINA_CHECK_CUDA(cudaMemcpyAsync(to, from, count * sizeof(Real), kind, stream_.get()));
      stream_.wait();
    });
  }

  void take_step(SortStep step, std::size_t rows, bool then_sorts) {
    const auto count = static_cast<std::uint32_t>(rows);
    cudaLaunchConfig_t config{};
    config.gridDim = dim3((count - 1) / threads_per_block + 1);
    config.blockDim = dim3(threads_per_block), config.stream = stream_.get();
    const SortedRows<Real> sorted{
        now_.values.data(), order_.data(), sources_.data(), ranks_.data(), key_.data(),
        now_.spacing,       count};
    PATINA_CHECK_CUDA(cudaLaunchKernelEx(&config, sort_members<Real>, sorted, step));
    stream_.wait();
    if (then_sorts) sort_on_device({order_.data(), rows});
  }

  LegLauncher<Real> launcher_;
  Stream stream_;
  DeviceColumns now_, before_;
  DeviceBuffer<std::uint32_t> sources_, ranks_;
  DeviceBuffer<double> order_;
  DeviceBuffer<SortKey> key_;
  std::size_t size_ = 0, paused_ = 0;
  std::uint32_t stage_ = 0;
  bool is_birth_ = true, is_ranked_ = false;
};

}  // namespace patina::detail
