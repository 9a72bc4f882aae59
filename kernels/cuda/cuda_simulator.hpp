// The CUDA back end. A build without the CUDA Toolkit links without_cuda.cpp in its place.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kernels/core/program.hpp"
#include "kernels/core/simulator.hpp"
#include "kernels/models/all.hpp"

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
  std::string versions{};  ///< of the runtime and the driver, if there is a device
};

DeviceSearch find_devices();

/// Null in a build with CUDA. CMake writes it for the others.
const char* why_built_without_cuda();

/// These and their simulators throw ComputationError when a CUDA call fails.
std::unique_ptr<Simulator> make_cuda_simulator(const AnyModel& model, const Device& device);
std::unique_ptr<Simulator> make_cuda_simulator(const Program& program, const Device& device);

/// Sets each of `cells` to the first of the grid's points that are nearest to its sample. Points
/// are stored one after another.
void find_nearest_on_device(const Device& device, std::span<const double> samples,
                            std::span<const double> grid, std::size_t dimension,
                            std::span<std::uint32_t> cells);

}  // namespace patina::detail
