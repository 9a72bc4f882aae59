// Work on another thread, which is still reported and stopped on the caller's.
#pragma once

#include <atomic>
#include <chrono>
#include <future>
#include <mutex>
#include <string>

#include "host/base/control.hpp"

namespace patina::detail {

template <class Value>
class Background {
 public:
  /// `work` takes a Control, and gives a Value. The caller's control must outlive it.
  template <class Work>
  Background(Work work, const Control& control)
      : callers_(control),
        own_{control.threads, &stop_,
             [this](std::string_view task, double share) {
               const std::scoped_lock lock(mutex_);
               task_ = task, share_ = share;
             }},
        value_(std::async(std::launch::async, work, std::cref(own_))) {}

  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;

  /// Work that nobody has waited for is stopped.
  ~Background() { stop_ = true; }

  /// Waits for it, and throws what it has thrown.
  Value result() {
    while (value_.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready) {
      std::unique_lock lock(mutex_);
      const std::string task = task_;
      const double share = share_;
      lock.unlock();
      if (!task.empty()) report_progress(callers_, task, share);
      if (stop_requested(callers_)) stop_ = true;
    }
    return value_.get();
  }

 private:
  const Control& callers_;
  std::atomic<bool> stop_ = false;
  std::mutex mutex_;
  std::string task_;
  double share_ = 0;
  Control own_;
  std::future<Value> value_;  ///< the last member, since its end waits for the thread
};

}  // namespace patina::detail
