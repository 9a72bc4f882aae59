// What the kernel does with an exit time. Every thread of a block calls `open` and `close`.
#pragma once

#include <cuda_runtime.h>

#include <cstddef>
#include <cstdint>

#include "kernels/core/tally.hpp"

namespace patina::detail {

/// Counts into a histogram in shared memory, which the block adds to the global one at its end.
struct HistogramSink {
  using Count = unsigned long long;  // what atomicAdd takes

  BinView bins;
  Count* counts;
  std::uint32_t shared_bins;  ///< any further bins are counted in global memory

  std::size_t shared_bytes() const { return shared_bins * sizeof(unsigned); }

  __device__ void open(unsigned* shared) const {
    for (unsigned bin = threadIdx.x; bin < shared_bins; bin += blockDim.x) shared[bin] = 0;
    __syncthreads();
  }

  template <class Real>
  __device__ void record(std::uint32_t /*offset*/, Real time, Sums& sums, unsigned* shared) const {
    count(bins.record(time, sums), shared);
  }

  template <class Real>
  __device__ void record(const Outcome<Real>& outcome, Sums& sums, unsigned* shared) const {
    count(bins.record(outcome, sums), shared);
  }

  __device__ void count(std::uint32_t bin, unsigned* shared) const {
    if (bin < shared_bins) {
      atomicAdd(shared + bin, 1U);
    } else {
      atomicAdd(counts + bin, Count{1});
    }
  }

  __device__ void close(const unsigned* shared) const {
    __syncthreads();
    for (unsigned bin = threadIdx.x; bin < shared_bins; bin += blockDim.x) {
      if (shared[bin] != 0) atomicAdd(counts + bin, Count{shared[bin]});
    }
  }
};

/// Keeps every exit time, in the order of the paths.
struct ExitTimeSink {
  double* times;

  std::size_t shared_bytes() const { return 0; }
  __device__ void open(unsigned* /*shared*/) const {}
  __device__ void close(const unsigned* /*shared*/) const {}

  template <class Real>
  __device__ void record(std::uint32_t offset, Real time, Sums& /*sums*/,
                         unsigned* /*shared*/) const {
    times[offset] = time;
  }

  template <class Real>
  __device__ void record(const Outcome<Real>& /*outcome*/, Sums& /*sums*/,
                         unsigned* /*shared*/) const {}
};

}  // namespace patina::detail
