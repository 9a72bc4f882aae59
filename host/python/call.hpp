// Runs the library for Python: without the interpreter's lock, and until Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <future>

#include "patina/options.hpp"

namespace patina::python {

/// `work` takes a Control, and runs on a thread of its own while this one attends to signals.
template <class Work>
auto interruptibly(int threads, Work work) {
  std::atomic<bool> stop = false;
  auto outcome = std::async(std::launch::async, work, Control{threads, &stop});
  for (;;) {
    {
      const pybind11::gil_scoped_release unlocked;
      if (stop) outcome.wait();
      if (outcome.wait_for(std::chrono::milliseconds(20)) == std::future_status::ready) break;
    }
    stop = PyErr_CheckSignals() != 0;
  }
  if (stop) throw pybind11::error_already_set();
  return outcome.get();
}

}  // namespace patina::python
