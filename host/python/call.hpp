// Runs the library for Python: without the interpreter's lock, and until Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <future>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "host/commands/progress_line.hpp"
#include "patina/options.hpp"

namespace patina::python {

/// `work` takes a Control, and runs on a thread of its own. This one attends to signals, and calls
/// `show` with a task, its share and a line of text, unless it is None. What that raises ends the
/// work.
template <class Work>
auto interruptibly(const pybind11::object& show, Work work) {
  std::atomic<bool> stop = false;
  std::mutex mutex;
  commands::ProgressLine lines;
  std::optional<std::tuple<std::string, double, std::string>> news;
  const auto on_progress = [&](std::string_view task, double share) {
    const std::scoped_lock lock(mutex);
    if (const auto line = lines.after(task, share)) news.emplace(task, std::min(share, 1.0), *line);
  };
  auto outcome = std::async(std::launch::async, work, Control{0, &stop, on_progress});
  try {
    for (;;) {
      decltype(news) latest;
      {
        const pybind11::gil_scoped_release unlocked;
        if (outcome.wait_for(std::chrono::milliseconds(20)) == std::future_status::ready) break;
        const std::scoped_lock lock(mutex);
        latest.swap(news);
      }
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
      if (latest && !show.is_none()) std::apply(show, *latest);
    }
  } catch (const pybind11::error_already_set&) {
    stop = true;
    const pybind11::gil_scoped_release unlocked;
    outcome.wait();
    throw;
  }
  return outcome.get();
}

}  // namespace patina::python
