// Reading a Control from inside a method.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string_view>

#include "patina/error.hpp"
#include "patina/options.hpp"

namespace patina::detail {

/// The tightest CPU quota of the process's control groups, of either version, in whole cores.
/// `root` holds proc/ and sys/.
std::optional<int> cpu_quota(const std::filesystem::path& root = "/");

/// OMP_NUM_THREADS if it is set, and otherwise all that the affinity and the quota leave.
int default_threads();

inline constexpr int max_threads = 1024;

inline int thread_count(const Control& control) {
  if (control.threads < 0 || control.threads > max_threads) {
    throw InputError("the number of threads must lie between 1 and 1024, or be 0 for all cores");
  }
  return control.threads > 0 ? control.threads : default_threads();
}

inline bool stop_requested(const Control& control) {
  return control.stop != nullptr && control.stop->load(std::memory_order_relaxed);
}

inline void throw_if_stopped(const Control& control) {
  if (stop_requested(control)) throw Interrupted();
}

inline void report_progress(const Control& control, std::string_view task, double share) {
  if (control.on_progress) control.on_progress(task, share);
}

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace patina::detail
