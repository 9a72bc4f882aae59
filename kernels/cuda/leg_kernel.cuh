// One leg of a population, with a thread for each member.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/built_in_leg.hpp"
#include "kernels/cuda/path_pool.cuh"
#include "kernels/cuda/sinks.cuh"

namespace patina::detail {

template <class Real>
struct DeviceLeg {
  const Real* before;
  Real* after;
  const std::uint32_t* sources;  ///< each member's row of `before`
  const std::uint32_t* ranks;    ///< null if those are the rows
  const EvenAxis* axes;          ///< null for independent draws
  unsigned* paused;              ///< counts them
  std::uint64_t seed;
  std::uint32_t spacing_before, spacing_after, stage;
  bool is_birth;

  /// See `LegLayout::source_of_field`.
  __device__ Real argument(int source, std::uint32_t row) const {
    if (source >= 0)
      return before[static_cast<std::size_t>(source) * spacing_before + sources[row]];
    const auto place = static_cast<std::uint32_t>(-1 - source);
    if (axes == nullptr) return free_draw<Real>(seed, row, place);
    return axes[place].template draw_of<Real>(
        point_of_rank(ranks != nullptr ? ranks[row] : row, seed));
  }
};

/// A generated model has `enter`, which seats a member and gives its first phase, and its `width`
/// and `end_width`.
template <IsPhased Model, class Real>
__device__ __forceinline__ Real move_member(const Batch<Model>& batch, const DeviceLeg<Real>& leg,
                                            std::uint32_t row, const HistogramSink& sink,
                                            Sums& sums) {
  Real values[Model::places];
  const SeatValues<Real, 1> seat{values};
  unsigned phase = Model::enter(seat, leg, row);
  do {
    phase = batch.model.run(phase, seat, batch, row);
  } while (phase != 0);
  const Real time = values[end_time];
  for (std::size_t i = 0; i < Model::width || i < Model::end_width; ++i) {
    if (i < (time == Real(paused_time) ? Model::width : Model::end_width))
      leg.after[i * leg.spacing_after + row] = values[i];
  }
  if (time == Real(paused_time) || sink.counts == nullptr) return time;
  sums.stays += static_cast<std::uint32_t>(values[end_stays]);
  sink.record(row, time <= batch.horizon ? time : Real(censored_time), sums);
  if (has_outcome(time, batch.horizon)) sink.record(Outcome<Real>{values[end_cause], 0}, sums);
  return time;
}

template <PathModel Model, class Real>
__device__ __forceinline__ Real move_member(const Batch<Model>& batch, const DeviceLeg<Real>& leg,
                                            std::uint32_t row, const HistogramSink& sink,
                                            Sums& sums) {
  const Real time = take_stay(
      batch.model, leg.stage, leg.is_birth, batch.horizon,
      [&](int source) { return leg.argument(source, row); }, leg.after + row, leg.spacing_after);
  sums.stays += leg.is_birth ? 0 : 1;
  if (time != Real(paused_time) && sink.counts != nullptr) sink.record(row, time, sums);
  return time;
}

/// The sink has all its bins in global memory, or none at all.
template <class Model>
__device__ __forceinline__ void run_leg(const Batch<Model>& batch, const HistogramSink& sink,
                                        Sums* warp_sums,
                                        const DeviceLeg<typename Model::Scalar>& leg) {
  Sums sums;
  unsigned paused = 0;
  for (std::uint32_t row = blockIdx.x * blockDim.x + threadIdx.x; row < batch.paths;
       row += gridDim.x * blockDim.x)
    paused +=
        move_member(batch, leg, row, sink, sums) == typename Model::Scalar(paused_time) ? 1 : 0;
  sums = warp::sum(sums), paused = warp::sum(paused);
  if (warp::lane() != 0) return;
  warp_sums[warp::index_in_grid()] = sums;
  atomicAdd(leg.paused, paused);
}

template <PathModel Model>
__global__ void __launch_bounds__(threads_per_block, 1)
    simulate_leg(const BatchPaths<typename Model::Scalar> paths, const Model model,
                 const CurandPhilox generator, const HistogramSink sink, Sums* warp_sums,
                 const DeviceLeg<typename Model::Scalar> leg) {
  run_leg<Model>({paths, model, generator}, sink, warp_sums, leg);
}

}  // namespace patina::detail
