// Lends each task a workspace, of which there are no more than threads.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "host/base/parallel.hpp"

namespace patina::detail::pde {

template <class Workspace>
class WorkspacePool {
 public:
  explicit WorkspacePool(std::function<std::unique_ptr<Workspace>()> make)
      : make_(std::move(make)) {}

  /// Calls `work(workspace, i)` for each i below `count`. Of several exceptions the first task's is
  /// thrown, whatever the threads.
  template <class Work>
  void run(const Control& control, std::size_t count, Work work) {
    std::vector<std::exception_ptr> failures(count);
    parallel_for(control, count, 1, [&](std::size_t i) {
      std::unique_ptr<Workspace> own = borrow();
      try {
        work(*own, i);
      } catch (...) {
        failures[i] = std::current_exception();
        return;
      }
      const std::scoped_lock lock(mutex_);
      idle_.push_back(std::move(own));
    });
    for (const std::exception_ptr& failure : failures) {
      if (failure) std::rethrow_exception(failure);
    }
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
