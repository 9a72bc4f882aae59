// How a warp follows the paths of a program.
//
// It keeps a pool of two or three paths for each lane, which queue for their next phase. In each
// turn all its lanes run one phase, on 32 of the paths that wait for it. A path's fields stay in
// its seat, so a phase loads only those that it reads, and stores only those that it changes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/formula/phased_model.hpp"
#include "kernels/core/tally.hpp"
#include "kernels/cuda/batch.cuh"

namespace patina::detail {

/// The values in one seat. Those of an ended path are its first: see `EndValue`.
template <class Real, int Seats>
struct SeatValues {
  Real* first;

  // NOLINTNEXTLINE(bugprone-implicit-widening-of-multiplication-result): 32 bits are cheaper
  __device__ Real& operator[](int place) const { return first[place * Seats]; }
};

/// A model gives its `seats`, `places` and `phases`, whether its pool `is_shared`, the `cost` of a
/// phase, and `run`, which returns the next phase. Ended paths queue for phase 0, the start.
template <class Model>
class PathPool {
  using Real = typename Model::Scalar;
  using Seat = SeatValues<Real, Model::seats>;

  static constexpr unsigned seats = Model::seats, phases = Model::phases;
  static constexpr std::uint32_t no_path = 0xFFFF'FFFF;

  /// The lanes that it takes to watch all queues, and the queues for each of those.
  static constexpr unsigned watchers = phases > 16  ? 32
                                       : phases > 8 ? 16
                                       : phases > 4 ? 8
                                       : phases > 2 ? 4
                                                    : phases;
  static constexpr unsigned watched = (phases - 1) / watchers + 1;

  /// The low bits of a priority hold its phase.
  static constexpr std::int32_t phase_mask = 0xFFF;

  struct alignas(8) Room {
    Real values[Model::places][seats];
    std::uint32_t offsets[seats];
    unsigned lengths[phases];
    unsigned char queues[phases][seats];
  };

  static_assert(sizeof(Room) == pool_bytes(seats, Model::places * sizeof(Real), phases));
  static_assert(phases <= phase_mask);

 public:
  static constexpr std::size_t shared_bytes = Model::is_shared ? sizeof(Room) : 0;

  /// Gives each exit time to `sink`, and adds the sums to `total`.
  template <class Sink>
  static __device__ __forceinline__ void follow(const Batch<Model>& batch, WarpShare share,
                                                const Sink& sink, Sums& total) {
    Room& room = Model::is_shared
                     ? reinterpret_cast<Room*>(shared_memory)[warp::index_in_block()]
                     : reinterpret_cast<Room*>(batch.model.pools)[warp::index_in_grid()];
    const unsigned lane = warp::lane();
    const float cost = Model::cost(lane % watchers);
    empty(room);
    Sums sums;
    for (std::uint32_t next = share.begin;;) {
      __syncwarp();
      const unsigned phase = most_urgent(room, cost), waiting = room.lengths[phase];
      if (waiting == 0) break;
      const unsigned taken = waiting < warp::size ? waiting : warp::size;
      const unsigned seat = room.queues[phase][lane < taken ? waiting - 1 - lane : 0];
      __syncwarp();
      if (lane == 0) room.lengths[phase] = waiting - taken;
      __syncwarp();

      const Seat values{&room.values[0][seat]};
      bool has_path = lane < taken;
      if (phase == 0) {
        if (has_path) {
          if (room.offsets[seat] != no_path) record(batch, room.offsets[seat], values, sink, sums);
          room.offsets[seat] = next + lane;
        }
        has_path = has_path && next + lane < share.end;
        next += taken;
      }
      if (!has_path) continue;
      const unsigned target = batch.model.run(phase, values, batch, room.offsets[seat]);
      room.queues[target][atomicAdd(&room.lengths[target], 1U)] = static_cast<unsigned char>(seat);
    }
    pass_on(sums, total);
  }

 private:
  static __device__ __forceinline__ void empty(Room& room) {
    __syncwarp();  // it may have served another piece
    for (unsigned phase = warp::lane(); phase < phases; phase += warp::size)
      room.lengths[phase] = phase == 0 ? seats : 0;
    for (unsigned seat = warp::lane(); seat < seats; seat += warp::size)
      room.offsets[seat] = no_path, room.queues[0][seat] = static_cast<unsigned char>(seat);
  }

  /// The phase that leaves lanes idle for the fewest instructions, for each path that it takes on.
  static __device__ __forceinline__ unsigned most_urgent(const Room& room, float cost) {
    std::int32_t best = 0;
    PATINA_UNROLL
    for (unsigned i = 0; i < watched; ++i) {
      const unsigned own = i * watchers + warp::lane() % watchers, phase = own < phases ? own : 0;
      const auto waiting = static_cast<float>(own < phases ? room.lengths[phase] : 0);
      const float waste = max((warp::size - waiting) * cost, 1e-3F);
      const auto priority = (to_bits(waiting / waste) & ~phase_mask) | static_cast<int>(phase);
      best = priority > best ? priority : best;
    }
    PATINA_UNROLL
    for (unsigned distance = watchers / 2; distance > 0; distance /= 2) {
      const std::int32_t other = __shfl_xor_sync(warp::all_lanes, best, static_cast<int>(distance));
      best = other > best ? other : best;
    }
    return static_cast<unsigned>(best & phase_mask);
  }

  template <class Sink>
  static __device__ __forceinline__ void record(const Batch<Model>& batch, std::uint32_t offset,
                                                Seat end, const Sink& sink, Sums& sums) {
    const Real time = end[end_time] <= batch.horizon ? end[end_time] : Real(censored_time);
    sums.stays += static_cast<std::uint32_t>(end[end_stays]);
    sink.record(offset, time, sums);
    if (has_outcome(time, batch.horizon))
      sink.record(Outcome<Real>{end[end_cause], Model::has_payoffs ? end[end_payoff] : 0}, sums);
  }
};

}  // namespace patina::detail
