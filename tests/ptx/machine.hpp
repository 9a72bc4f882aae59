// The make-believe machine behind the stand-in for the CUDA runtime. A test sets it up and breaks
// it here, and a program through the environment.
#pragma once

#include <cstddef>
#include <map>
#include <string>

#include "tests/ptx/launch.hpp"

namespace ptx {

struct Machine {
  int devices = 1;          ///< PATINA_PTX_DEVICES
  int architecture = 80;    ///< PATINA_PTX_ARCHITECTURE
  int multiprocessors = 1;  ///< PATINA_PTX_MULTIPROCESSORS; each later device has one more
  int idle_device = -1;     ///< PATINA_PTX_IDLE_DEVICE, which runs no kernel
  int driver_version = -1;  ///< that of the runtime if negative
  int failing_call = -1;    ///< of those that can fail, counted from 0

  int calls = 0;
  int allocations = 0;
  int most_busy_streams = 0;
  std::map<std::string, Counts> counts{};  ///< by kernel; PATINA_PTX_COUNTS prints them at the end
};

Machine& machine();

/// Allocations and streams that have not been freed.
std::size_t held_resources();

}  // namespace ptx
