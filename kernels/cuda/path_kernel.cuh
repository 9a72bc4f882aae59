// The simulation kernel, for any model.
//
// Paths differ widely in length, and their three phases (start, stays, root solve) would make a
// warp diverge. So each phase runs on full warps: paths are started 32 at a time and handed to
// lanes as these fall idle, and ended paths queue in shared memory until 32 can be solved at once.
#pragma once

#include <curand_kernel.h>

#include <cstddef>
#include <cstdint>

#include "kernels/core/formula/phased_model.hpp"
#include "kernels/core/path.hpp"
#include "kernels/core/tally.hpp"
#include "kernels/cuda/warp.cuh"

namespace patina::detail {

inline constexpr unsigned threads_per_block = 256;
inline constexpr unsigned warps_per_block = threads_per_block / warp::size;

#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ / 100 == 10
inline constexpr unsigned blocks_with_outcomes = 3;  // 64 registers would spill
#else
inline constexpr unsigned blocks_with_outcomes = 4;
#endif

/// Sets the register budget: 64 a thread in single precision, and 128 in double.
template <class Model>
inline constexpr unsigned least_resident_blocks = !is_single<typename Model::Scalar> ? 2
                                                  : HasOutcomes<Model> ? blocks_with_outcomes
                                                                       : 4;

/// The exit queues of the warps, then whatever the sink asks for.
extern __shared__ std::uint64_t shared_memory[];

/// cuRAND's Philox at an explicit counter, which saves carrying its 64-byte state.
struct CurandPhilox {
  static PATINA_HOST_DEVICE PhiloxWords generate(PhiloxWords counter, std::uint64_t seed) {
#if defined(__CUDACC_RTC__) || (defined(__CUDACC__) && !defined(__CUDA_ARCH__))
    // NVRTC is given no header of the Toolkit, and nvcc's host pass never calls this.
    return Philox::generate(counter, seed);
#else
    const uint4 words = curand_Philox4x32_10(
        uint4{counter.word[0], counter.word[1], counter.word[2], counter.word[3]},
        uint2{static_cast<unsigned>(seed), static_cast<unsigned>(seed >> 32)});
    return {{words.x, words.y, words.z, words.w}};
#endif
  }
};

/// One launch. Within it, a path is known by its offset from the first.
template <class Model>
struct Batch {
  using Real = typename Model::Scalar;

  Model model;
  std::uint64_t seed;
  std::uint64_t first_path;
  std::uint32_t paths;
  Real horizon;
  GivenDraws given;

  __device__ DrawBlock<Real> draws(std::uint32_t offset, std::uint32_t block,
                                   std::uint32_t page = 0) const {
    const std::uint64_t path = first_path + offset;
    return given.over(draw_block<Real, CurandPhilox>(seed, path, block, page), path, block, page);
  }
};

template <class Model>
struct RunningPath {
  typename Model::template State<typename Model::Scalar> state;
  std::uint32_t offset, stage, block;
};

template <class Model>
struct EndedPath {
  typename Model::template Flow<typename Model::Scalar> flow;
  std::uint32_t offset;
};

/// Started paths waiting for a lane, one in each lane's registers. The warps of the grid take
/// groups of 32 paths in turn.
template <class Model>
class PathSupply {
 public:
  /// Gives new paths to the lanes that are not `busy`, while any are left.
  __device__ void hand_out(const Batch<Model>& batch, RunningPath<Model>& path, bool& busy) {
    for (warp::Vote idle(!busy); idle.count() > 0 && restock(batch); idle = warp::Vote(!busy)) {
      const std::uint32_t offset = next_ + idle.rank();
      State state{};
      if constexpr (!IsPhased<Model>) state = warp::shuffle(spare_, offset);
      if (!busy && offset < end_) {
        path = {state, offset, 0, 1};
        busy = true;
      }
      next_ += idle.count();
    }
  }

 private:
  using State = typename Model::template State<typename Model::Scalar>;

  __device__ bool restock(const Batch<Model>& batch) {
    if (next_ < end_) return true;
    if (next_group_ >= batch.paths) return false;
    next_ = next_group_;
    end_ = next_ + warp::size < batch.paths ? next_ + warp::size : batch.paths;
    next_group_ += warp::count_in_grid() * warp::size;
    if constexpr (!IsPhased<Model>)
      spare_ = batch.model.start(batch.draws(next_ + warp::lane(), 0));
    return true;
  }

  State spare_{};
  std::uint32_t next_ = 0;
  std::uint32_t end_ = 0;
  std::uint32_t next_group_ = warp::index_in_grid() * warp::size;
};

/// A warp's ended paths. It holds fewer than 32 between calls, so 32 more always fit.
template <class Model>
class ExitQueue {
 public:
  static constexpr unsigned capacity = 2 * warp::size;
  static constexpr std::size_t bytes_per_block =
      sizeof(EndedPath<Model>) * capacity * warps_per_block;

  /// Adds the paths of the lanes that have `ended`, and solves a full warp of them if it can.
  template <class Solve>
  __device__ void push(bool ended, const EndedPath<Model>& path, Solve solve) {
    const warp::Vote pushers(ended);
    if (ended) slots()[count_ + pushers.rank()] = path;
    count_ += pushers.count();
    if (count_ >= warp::size) pop(warp::size, solve);
  }

  template <class Solve>
  __device__ void drain(Solve solve) {
    pop(count_, solve);
  }

 private:
  static __device__ EndedPath<Model>* slots() {
    return reinterpret_cast<EndedPath<Model>*>(shared_memory) + warp::index_in_block() * capacity;
  }

  template <class Solve>
  __device__ void pop(unsigned count, Solve solve) {
    count_ -= count;
    __syncwarp();  // the slots were written by other lanes
    solve(slots()[count_ + warp::lane()], warp::lane() < count);
    __syncwarp();  // and will be again
  }

  unsigned count_ = 0;
};

/// Takes a path one block of draws further, or once through its program's phases. `may_go_on` is
/// false at the limit on stays.
template <class Model>
__device__ __forceinline__ auto step_path(const Batch<Model>& batch, RunningPath<Model>& path,
                                          bool& may_go_on) {
  if constexpr (IsPhased<Model>) {
    return batch.model.advance(path.state, batch, path.offset);
  } else {
    const auto taken = advance(batch.model, path.stage, path.state, true,
                               batch.draws(path.offset, path.block), batch.horizon);
    may_go_on = path.block++ < max_blocks<Model>;
    path.stage = stage_after_block(batch.model, path.stage);
    return taken;
  }
}

/// Simulates a batch, gives each exit time to `sink`, and writes each warp's sums.
template <class Model, class Sink>
__device__ __forceinline__ void run_paths(const Batch<Model>& batch, const Sink& sink,
                                          Sums* warp_sums) {
  using Real = typename Model::Scalar;
  auto* const sink_memory = reinterpret_cast<unsigned*>(reinterpret_cast<char*>(shared_memory) +
                                                        ExitQueue<Model>::bytes_per_block);
  sink.open(sink_memory);

  Sums sums;
  if (warp::lane() == 0) warp_sums[warp::index_in_grid()] = sums;
  const auto pass_to_warp = [&](uint128 Sums::*member) {
    const uint128 all = warp::sum(sums.*member);
    if (warp::lane() == 0) warp_sums[warp::index_in_grid()].*member += all;
    sums.*member = 0;
  };
  const auto solve = [&](const EndedPath<Model>& ended, bool is_queued) {
    if (is_queued) {
      const Real time = final_time(batch.model, ended.flow, batch.horizon);
      sink.record(ended.offset, time, sums, sink_memory);
      if constexpr (HasOutcomes<Model>) {
        if (has_outcome(time, batch.horizon))
          sink.record(batch.model.outcome(ended.flow), sums, sink_memory);
      }
    }
    if constexpr (HasOutcomes<Model>) {  // such a model has no registers to keep these in
      pass_to_warp(&Sums::squared_ticks);
      pass_to_warp(&Sums::payoffs);
      pass_to_warp(&Sums::squared_payoffs);
    }
  };

  PathSupply<Model> supply;
  ExitQueue<Model> exits;
  RunningPath<Model> path{};
  bool busy = false;
  while (true) {
    supply.hand_out(batch, path, busy);
    if (warp::Vote(busy).count() == 0) break;

    EndedPath<Model> ended{};
    bool has_ended = false;
    if (busy) {
      const auto taken = step_path(batch, path, busy);
      sums.stays += taken.stays;
      ended = {taken.flow, path.offset};
      has_ended = !taken.goes_on;
      busy = busy && taken.goes_on;
      if (!busy && !has_ended) sink.record(path.offset, Real(unfinished_time), sums, sink_memory);
    }
    exits.push(has_ended, ended, solve);
  }
  exits.drain(solve);

  sums = warp::sum(sums);
  Sums& total = warp_sums[warp::index_in_grid()];
  if (warp::lane() == 0) total = total + sums;
  sink.close(sink_memory);
}

template <PathModel Model, class Sink>
__global__ void __launch_bounds__(threads_per_block, least_resident_blocks<Model>)
    simulate_paths(const Batch<Model> batch, const Sink sink, Sums* warp_sums) {
  run_paths(batch, sink, warp_sums);
}

}  // namespace patina::detail
