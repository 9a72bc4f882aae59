#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>

#include "host/base/control.hpp"

namespace patina::detail {

/// Calls `work(i)` for each i below `count`, in tasks of `grain` indices. An exception cannot leave
/// an OpenMP region, so it is carried out and thrown again.
template <class Work>
void parallel_for(const Control& control, std::size_t count, std::size_t grain, Work work) {
  std::exception_ptr failure;
  [[maybe_unused]] const int threads = count > grain ? thread_count(control) : 1;
#pragma omp parallel for num_threads(threads) schedule(dynamic)
  for (std::size_t first = 0; first < count; first += grain) {
    try {
      throw_if_stopped(control);
      for (std::size_t i = first; i < std::min(first + grain, count); ++i) work(i);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

/// For long tasks. Progress is reported between rounds, on the caller's thread.
template <class Work>
void parallel_in_rounds(const Control& control, std::string_view task, std::size_t count,
                        Work work) {
  const auto round = 8 * static_cast<std::size_t>(thread_count(control));
  for (std::size_t first = 0; first < count; first += round) {
    report_progress(control, task, static_cast<double>(first) / static_cast<double>(count));
    parallel_for(control, std::min(round, count - first), 1,
                 [&](std::size_t i) { work(first + i); });
  }
}

}  // namespace patina::detail
