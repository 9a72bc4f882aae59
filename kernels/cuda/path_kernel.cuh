// The simulation kernels, for any model. Each warp follows paths of its own.
#pragma once

#include <cstdint>
#include <type_traits>

#include "kernels/cuda/leg_kernel.cuh"
#include "kernels/cuda/path_pool.cuh"
#include "kernels/cuda/path_ring.cuh"
#include "kernels/cuda/sinks.cuh"

namespace patina::detail {

#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 1000
inline constexpr unsigned room_for_outcomes = 2;  // with less, such a model would spill there
#else
inline constexpr unsigned room_for_outcomes = 1;
#endif

/// Sets the register budget: 64 a thread in single precision, and 128 in double.
template <class Model>
inline constexpr unsigned least_resident_blocks = (is_single<typename Model::Scalar> ? 4 : 2) /
                                                  (HasOutcomes<Model> ? room_for_outcomes : 1);

template <class Model>
using WarpPaths = std::conditional_t<IsPhased<Model>, PathPool<Model>, PathRing<Model>>;

/// The warps of the grid share a batch evenly, and each writes its sums.
template <class Model, class Sink>
__device__ __forceinline__ void run_batch(const Batch<Model>& batch, Sink sink, Sums* warp_sums) {
  sink.open(WarpPaths<Model>::shared_bytes * (blockDim.x / warp::size));
  const std::uint32_t each = batch.paths / warp::count_in_grid(), own = warp::index_in_grid();
  const std::uint32_t spare = batch.paths - each * warp::count_in_grid();
  const std::uint32_t begin = own * each + (own < spare ? own : spare);
  if (warp::lane() == 0) warp_sums[own] = {};
  WarpPaths<Model>::follow(batch, {begin, begin + each + (own < spare ? 1 : 0)}, sink,
                           warp_sums[own]);
  sink.close();
}

/// Some paths of one asset, and where they are counted.
template <class Model>
struct DevicePiece {
  Batch<Model> batch;
  HistogramSink sink;
};

/// Each warp takes the next piece that is left, and writes its sums. `taken` starts at 0.
template <class Model>
__device__ __forceinline__ void run_pieces(const DevicePiece<Model>* __restrict__ pieces,
                                           std::uint32_t count, unsigned* taken, Sums* piece_sums) {
  while (true) {
    const unsigned own = warp::shuffle(warp::lane() == 0 ? atomicAdd(taken, 1U) : 0, 0);
    if (own >= count) return;
    if (warp::lane() == 0) piece_sums[own] = {};
    const auto& [batch, sink] = pieces[own];
    WarpPaths<Model>::follow(batch, {0, batch.paths}, sink, piece_sums[own]);
  }
}

template <PathModel Model, class Sink>
__global__ void __launch_bounds__(threads_per_block, least_resident_blocks<Model>)
    simulate_paths(const BatchPaths<typename Model::Scalar> paths, const Model model,
                   const CurandPhilox generator, const Sink sink, Sums* warp_sums) {
  run_batch<Model>({paths, model, generator}, sink, warp_sums);
}

/// It holds in registers some of what the other kernel has as parameters.
template <PathModel Model>
__global__ void __launch_bounds__(threads_per_block, is_single<typename Model::Scalar> ? 2 : 1)
    simulate_pieces(const DevicePiece<Model>* __restrict__ pieces, std::uint32_t count,
                    unsigned* taken, Sums* piece_sums) {
  run_pieces(pieces, count, taken, piece_sums);
}

}  // namespace patina::detail
