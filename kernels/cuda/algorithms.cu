#include <thrust/device_ptr.h>
#include <thrust/reduce.h>
#include <thrust/sort.h>

#include "kernels/cuda/algorithms.hpp"

namespace patina::detail {

Sums reduce_on_device(std::span<const Sums> sums) {
  const thrust::device_ptr<const Sums> begin(sums.data());
  return thrust::reduce(begin, begin + std::ssize(sums), Sums{});
}

std::vector<double> select_ranks_on_device(std::span<double> values,
                                           const std::vector<std::uint32_t>& ranks) {
  const thrust::device_ptr<double> begin(values.data());
  thrust::sort(begin, begin + std::ssize(values));
  std::vector<double> selected;
  selected.reserve(ranks.size());
  for (const std::uint32_t rank : ranks) selected.push_back(begin[rank]);
  return selected;
}

}  // namespace patina::detail
