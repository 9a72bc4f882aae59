#include "tests/ptx/device.hpp"

#include <cxxabi.h>
#include <fmt/format.h>
#include <zstd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace ptx {
namespace {

constexpr int fault_status = 70;

void print_counts() {
  for (const auto& [name, counts] : machine().counts) {
    const std::unique_ptr<char, void (*)(void*)> plain(
        abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), std::free);
    fmt::print(stderr, "ptx: {} instructions, {:.1f}% of lanes, in {:.150}\n", counts.issued,
               100 * counts.share_of_lanes(), plain ? plain.get() : name.c_str());
  }
}

Machine machine_from_environment() {
  Machine described;
  for (const auto& [name, value] :
       {std::pair{"PATINA_PTX_DEVICES", &described.devices},
        std::pair{"PATINA_PTX_ARCHITECTURE", &described.architecture},
        std::pair{"PATINA_PTX_MULTIPROCESSORS", &described.multiprocessors},
        std::pair{"PATINA_PTX_IDLE_DEVICE", &described.idle_device}}) {
    if (const char* const text = std::getenv(name)) *value = std::stoi(text);
  }
  if (std::getenv("PATINA_PTX_COUNTS") != nullptr) static_cast<void>(std::atexit(print_counts));
  return described;
}

template <class T>
T field_at(const char* bytes, std::size_t offset) {
  T value{};
  std::memcpy(&value, bytes + offset, sizeof value);
  return value;
}

}  // namespace

// Both outlive the destructors of the statics that call them.

Machine& machine() {
  static auto* const only = new Machine(machine_from_environment());
  return *only;
}

Runtime& runtime() {
  static auto* const only = new Runtime;
  return *only;
}

int& current_device() {
  thread_local int device = 0;
  return device;
}

cudaError_t& last_error() {
  thread_local cudaError_t error = cudaSuccess;
  return error;
}

std::size_t held_resources() { return runtime().memory.allocations() + runtime().streams.size(); }

void Stream::finish() {
  for (; !work.empty(); work.pop_front()) work.front()();
  has_kernel = false;
}

Stream& Runtime::stream(cudaStream_t handle) {
  if (handle == nullptr || handle == cudaStreamLegacy)
    return default_streams.try_emplace(current_device(), Stream{current_device()}).first->second;
  for (Stream& live : streams) {
    if (static_cast<void*>(&live) == handle) return live;
  }
  throw Fault("a stream is used that does not exist");
}

std::shared_ptr<const Kernel> Runtime::kernel(const void* handle) {
  const auto found = functions.find(handle);
  if (found == functions.end()) throw Fault("a kernel is used that is not loaded");
  Function& function = found->second;
  if (function.device >= 0 && function.device != current_device())
    throw Fault("a function is used on another device than its own");
  if (!function.kernel)
    function.kernel = std::make_shared<const Kernel>(parse_kernel(*function.module, function.name));
  return function.kernel;
}

cudaError_t guarded(const std::function<cudaError_t(Runtime&)>& call, bool may_fail) {
  const std::scoped_lock lock(runtime().mutex);
  try {
    const cudaError_t status = may_fail && machine().calls++ == machine().failing_call
                                   ? cudaErrorUnknown
                                   : call(runtime());
    if (status != cudaSuccess) last_error() = status;
    return status;
  } catch (const Fault& fault) {
    fmt::print(stderr, "ptx: fault: {}\n", fault.what());
    std::_Exit(fault_status);
  }
}

// NVIDIA does not document this layout. A heading has its own size at byte 6 and that of the images
// at 8. Each image has its kind at 0, the sizes of its heading and contents at 4 and 8, that of
// contents that are compressed at 16, and their full size at 56.
std::string ptx_in(const void* fat_binary) {
  constexpr std::uint16_t ptx_kind = 1;
  const auto* const start = static_cast<const char*>(fat_binary);
  const char* image = start + field_at<std::uint16_t>(start, 6);
  const char* const end = image + field_at<std::uint64_t>(start, 8);
  std::string newest;
  while (image < end) {
    const char* const contents = image + field_at<std::uint32_t>(image, 4);
    if (field_at<std::uint16_t>(image, 0) == ptx_kind) {
      const auto packed = field_at<std::uint32_t>(image, 16);
      std::string text = packed == 0 ? std::string(contents)
                                     : std::string(field_at<std::uint64_t>(image, 56), '\0');
      if (packed > 0 &&
          ZSTD_isError(ZSTD_decompress(text.data(), text.size(), contents, packed)) != 0)
        throw Fault("nvcc's PTX is not compressed by Zstandard");
      if (architecture_of(text) > architecture_of(newest)) newest = std::move(text);
    }
    image = contents + field_at<std::uint64_t>(image, 8);
  }
  return newest;
}

}  // namespace ptx
