// What the kernel does with an exit time. Every thread of a block calls `open` and `close`.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>

#include "kernels/core/tally.hpp"
#include "kernels/cuda/batch.cuh"

namespace patina::detail {

/// Counts into a histogram in shared memory, which the block adds to the global one at its end. If
/// that cannot hold all the bins it takes the last, which are counted most.
struct HistogramSink {
  using Count = unsigned long long;  // what atomicAdd takes

  BinView bins;
  Count* counts;
  std::uint32_t first_shared_bin;
  std::uint32_t shared_place = 0;  ///< in words, that bin 0 would have

  PATINA_HOST_DEVICE std::uint32_t shared_bins() const {
    return bins.bin_count() - first_shared_bin;
  }
  std::size_t shared_bytes() const { return shared_bins() * sizeof(unsigned); }

  __device__ void open(std::size_t first_free_byte) {
    shared_place =
        static_cast<std::uint32_t>(first_free_byte / sizeof(unsigned)) - first_shared_bin;
    for (unsigned i = threadIdx.x; i < shared_bins(); i += blockDim.x)
      shared(first_shared_bin + i) = 0;
    __syncthreads();
  }

  template <class Real>
  __device__ void record(std::uint32_t /*offset*/, Real time, Sums& sums) const {
    count(bins.record(time, sums));
  }

  template <class Real>
  __device__ void record(const Outcome<Real>& outcome, Sums& sums) const {
    count(bins.record(outcome, sums));
  }

  __device__ void close() const {
    __syncthreads();
    for (unsigned bin = first_shared_bin + threadIdx.x; bin < bins.bin_count(); bin += blockDim.x) {
      if (shared(bin) != 0) atomicAdd(counts + bin, Count{shared(bin)});
    }
  }

 private:
  __device__ unsigned& shared(std::uint32_t bin) const {
    return reinterpret_cast<unsigned*>(shared_memory)[shared_place + bin];
  }

  __device__ void count(std::uint32_t bin) const {
    if (bin >= first_shared_bin) {
      atomicAdd(&shared(bin), 1U);
    } else {
      atomicAdd(counts + bin, Count{1});
    }
  }
};

/// Keeps every exit time, in the order of the paths.
struct ExitTimeSink {
  double* times;

  std::size_t shared_bytes() const { return 0; }
  __device__ void open(std::size_t /*first_free_byte*/) const {}
  __device__ void close() const {}

  template <class Real>
  __device__ void record(std::uint32_t offset, Real time, Sums& /*sums*/) const {
    times[offset] = time;
  }

  template <class Real>
  __device__ void record(const Outcome<Real>& /*outcome*/, Sums& /*sums*/) const {}
};

}  // namespace patina::detail
