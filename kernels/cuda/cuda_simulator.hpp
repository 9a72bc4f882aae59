// The CUDA back end. A build without the CUDA Toolkit links without_cuda.cpp in its place.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kernels/program.hpp"
#include "kernels/simulator.hpp"
#include "patina/detail/models/all.hpp"

namespace patina::detail {

struct Device {
  int index = 0;
  std::string name;
  int major = 0;  ///< of its compute capability
  int minor = 0;
  int multiprocessors = 0;
  std::uint64_t memory_bytes = 0;
};

struct DeviceSearch {
  std::vector<Device> devices;
  std::string why_none;
};

DeviceSearch find_devices();

/// These and their simulators throw ComputationError when a CUDA call fails.
std::unique_ptr<Simulator> make_cuda_simulator(const AnyModel& model, const Device& device);
std::unique_ptr<Simulator> make_cuda_simulator(const Program& program, const Device& device);

}  // namespace patina::detail
