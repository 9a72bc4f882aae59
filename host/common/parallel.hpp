#pragma once

#include <cstddef>
#include <exception>

#include "host/common/control.hpp"

namespace patina::detail {

/// Calls `work(i)` for each i below `count`. An exception cannot leave an OpenMP region, so it is
/// carried out and thrown again.
template <class Work>
void parallel_for(const Control& control, std::size_t count, Work work) {
  std::exception_ptr failure;
  [[maybe_unused]] const int threads = thread_count(control);
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (std::size_t i = 0; i < count; ++i) {
    try {
      throw_if_stopped(control);
      work(i);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace patina::detail
