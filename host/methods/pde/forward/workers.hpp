// Shares tasks among the threads, with an outcome that does not depend on their number.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "host/base/parallel.hpp"

namespace patina::detail::pde {

/// Of several exceptions the first task's is kept, and later tasks need not run.
class FirstFailure {
 public:
  template <class Work>
  void attempt(std::size_t task, Work work) noexcept {
    if (task > first_) return;
    try {
      work();
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (task < first_) first_ = task, failure_ = std::current_exception();
    }
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::atomic<std::size_t> first_ = SIZE_MAX;
  std::mutex mutex_;
  std::exception_ptr failure_;
};

/// Calls `work(i)` for each i below `count`.
template <class Work>
void share_out(const Control& control, std::size_t count, Work work) {
  FirstFailure failure;
  parallel_for(control, count, 1, [&](std::size_t i) { failure.attempt(i, [&] { work(i); }); });
  failure.rethrow();
}

/// The same within a task of `share_out`. Threads that have run out of their own tasks help.
template <class Work>
void share_further(const Control& control, std::size_t count, Work work) {
  FirstFailure failure;
#pragma omp taskloop shared(control, failure, work) num_tasks(64) if (count > 4)
  for (std::size_t i = 0; i < count; ++i) {
    failure.attempt(i, [&] {
      throw_if_stopped(control);
      work(i);
    });
  }
  failure.rethrow();
}

/// Lends workspaces, of which it makes no more than there are threads.
template <class Workspace>
class WorkspacePool {
 public:
  explicit WorkspacePool(std::function<std::unique_ptr<Workspace>()> make)
      : make_(std::move(make)) {}

  template <class Work>
  void lend(Work work) {
    std::unique_ptr<Workspace> own = borrow();
    work(*own);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(own));
  }

 private:
  std::unique_ptr<Workspace> borrow() {
    const std::scoped_lock lock(mutex_);
    if (idle_.empty()) return make_();
    std::unique_ptr<Workspace> own = std::move(idle_.back());
    idle_.pop_back();
    return own;
  }

  std::function<std::unique_ptr<Workspace>()> make_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace patina::detail::pde
