// How a warp follows the paths of a built-in model.
//
// Paths differ widely in length, and their three phases (start, stays, root solve) would make a
// warp diverge. So started paths wait in a ring in shared memory, and a lane whose path ends swaps
// it for the next. After every 32 swaps the whole warp solves those ends, and starts 32 more paths.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/tally.hpp"
#include "kernels/cuda/batch.cuh"

namespace patina::detail {

template <class Model>
struct RunningPath {
  typename Model::template State<typename Model::Scalar> state;
  std::uint32_t offset, stage, block;
};

/// Takes a path one block of draws further.
template <class Model>
__device__ __forceinline__ auto step_path(const Batch<Model>& batch, RunningPath<Model>& path) {
  const auto taken = advance(batch.model, path.stage, path.state, true,
                             batch.draws(path.offset, path.block++), batch.horizon);
  path.stage = stage_after_block(batch.model, path.stage);
  return taken;
}

template <class Model>
class PathRing {
  using Real = typename Model::Scalar;
  using Flow = typename Model::template Flow<Real>;

  /// The lanes begin with the first 32 paths of the share, and swap number q takes the next from
  /// the seat q mod 64. Those past the share's end are started too, but not followed.
  struct alignas(8) Seat {
    union {
      typename Model::template State<Real> started;
      Flow ended;
    };
    std::uint32_t offset;  ///< of the ended path
  };

  static constexpr int seats = 2 * warp::size, group = warp::size;
  static constexpr std::uint32_t unfinished_flag = 0x8000'0000, stays_in_lane = 0xFFFF'FFFF;

 public:
  static constexpr std::size_t shared_bytes = sizeof(Seat) * seats;

  /// Gives each exit time to `sink`, and adds the sums to `total`.
  template <class Sink>
  static __device__ __forceinline__ void follow(const Batch<Model>& batch, WarpShare share,
                                                const Sink& sink, Sums& total) {
    Seat* const ring = reinterpret_cast<Seat*>(shared_memory) + warp::index_in_block() * seats;
    const int all_swaps = static_cast<int>(share.end - share.begin);
    const auto started = [&](std::uint32_t offset) {
      return batch.model.start(batch.draws(offset, 0));
    };
    Sums sums;
    RunningPath<Model> path{started(share.begin + warp::lane()), share.begin + warp::lane(), 0, 1};
    share.begin += group;
    for (int swaps = 0, served = -seats; served < all_swaps; served += group) {
      for (const int due = served + group < all_swaps ? served + group : all_swaps; swaps < due;)
        swaps += step_and_swap(batch, share, ring, swaps, path, sums);

      const int swap = served + static_cast<int>(warp::lane());
      Seat& seat = ring[swap & (seats - 1)];
      __syncwarp();  // other lanes have written the seats
      if (swap >= 0 && swap < all_swaps) record(batch, seat, sink, sums);
      seat.started = started(share.begin + static_cast<std::uint32_t>(swap + seats));
      __syncwarp();                        // and will read them
      if constexpr (HasOutcomes<Model>) {  // such a model has no registers to keep these in
        pass_on(sums.ticks, total.ticks);
        pass_on(sums.squared_ticks, total.squared_ticks);
        pass_on(sums.payoffs, total.payoffs);
        pass_on(sums.squared_payoffs, total.squared_payoffs);
      }
    }
    pass_on(sums, total);
  }

 private:
  /// Returns how many lanes have swapped.
  static __device__ __forceinline__ int step_and_swap(const Batch<Model>& batch, WarpShare share,
                                                      Seat* ring, int swaps,
                                                      RunningPath<Model>& path, Sums& sums) {
    Advance<Model, Real> taken;                    // read only if the lane has a path
    if constexpr (HasOutcomes<Model>) taken = {};  // or it would hold registers from turn to turn
    std::uint32_t leaving = stays_in_lane;         // or else its offset
    if (path.offset < share.end) {
      taken = step_path(batch, path);
      sums.stays += taken.stays;
      if (path.block > max_blocks<Model>) leaving = path.offset | unfinished_flag;
      if (!taken.goes_on) leaving = path.offset;
    }
    const warp::Vote ended(leaving != stays_in_lane);
    if (leaving != stays_in_lane) {
      const unsigned swap = static_cast<unsigned>(swaps) + ended.rank();
      Seat& seat = ring[swap % seats];
      seat.offset = leaving;
      path = {seat.started, share.begin + swap, 0, 1};
      seat.ended = taken.flow;
    }
    return static_cast<int>(ended.count());
  }

  template <class Sink>
  static __device__ __forceinline__ void record(const Batch<Model>& batch, const Seat& seat,
                                                const Sink& sink, Sums& sums) {
    const Flow& flow = seat.ended;
    const Real time = seat.offset < unfinished_flag ? final_time(batch.model, flow, batch.horizon)
                                                    : Real(unfinished_time);
    sink.record(seat.offset & ~unfinished_flag, time, sums);
    if constexpr (HasOutcomes<Model>) {
      if (has_outcome(time, batch.horizon)) sink.record(batch.model.outcome(flow), sums);
    }
  }
};

}  // namespace patina::detail
