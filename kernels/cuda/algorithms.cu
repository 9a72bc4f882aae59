#include <thrust/copy.h>
#include <thrust/device_ptr.h>
#include <thrust/sort.h>

#include "kernels/cuda/algorithms.hpp"
#include "patina/error.hpp"

namespace patina::detail {

void sort_on_device(std::span<double> values) {
  const thrust::device_ptr<double> begin(values.data());
  thrust::sort(begin, begin + std::ssize(values));
}

std::vector<double> select_ranks_on_device(std::span<double> values,
                                           const std::vector<std::uint32_t>& ranks) {
  sort_on_device(values);
  const thrust::device_ptr<double> begin(values.data());
  std::vector<double> selected(ranks.size());
  for (std::size_t i = 0; i < ranks.size(); ++i) thrust::copy_n(begin + ranks[i], 1, &selected[i]);
  // The Thrust of CUDA 12.0 loses the status of its last launch.
  for (std::size_t i = 1; i < ranks.size(); ++i) {
    if (ranks[i - 1] < ranks[i] && selected[i] < selected[i - 1])
      throw ComputationError("a sort on the GPU failed");
  }
  return selected;
}

}  // namespace patina::detail
