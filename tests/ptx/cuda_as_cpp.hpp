// Declares what nvcc gives a kernel, so that the linter can read the CUDA sources as C++.
#pragma once

#include <cuda_runtime.h>

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): these are CUDA's names
#define QUALIFIERS static inline  // makes cuRAND's device functions host functions
#define __launch_bounds__(...)

namespace patina::detail {
extern const uint3 threadIdx, blockIdx, blockDim, gridDim;
}

void __syncthreads();
void __syncwarp();
int __popc(unsigned bits);
unsigned __ballot_sync(unsigned mask, int vote);
unsigned atomicMax(unsigned* address, unsigned value);

template <class Word>
Word __shfl_sync(unsigned mask, Word word, int lane);

template <class Word>
Word __shfl_xor_sync(unsigned mask, Word word, int lanes);

template <class Count>
Count atomicAdd(Count* address, Count amount);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
