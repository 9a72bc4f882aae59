// An array in device memory.
//
// thrust::device_vector would end the process when it is freed after a device fault, and Patina
// must then report the fault, or go on with the CPU.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "kernels/cuda/stream.hpp"

namespace patina::detail {

template <class T>
class DeviceBuffer {
 public:
  T* data() const { return data_.get(); }
  std::span<T> span() const { return {data(), size_}; }

  /// The contents are unspecified afterwards.
  void resize(std::size_t size) {
    if (size > capacity_) {
      void* memory = nullptr;
      PATINA_CHECK_CUDA(cudaMalloc(&memory, size * sizeof(T)));
      data_.reset(static_cast<T*>(memory));
      capacity_ = size;
    }
    size_ = size;
  }

  void fill_bytes(int byte, const Stream& stream) {
    PATINA_CHECK_CUDA(cudaMemsetAsync(data(), byte, size_ * sizeof(T), stream.get()));
  }

  /// The runtime has read pageable memory by the time that it returns, so `from` may then go.
  void upload(std::span<const T> from, const Stream& stream) {
    resize(from.size());
    PATINA_CHECK_CUDA(cudaMemcpyAsync(data(), from.data(), from.size_bytes(),
                                      cudaMemcpyHostToDevice, stream.get()));
  }

  /// Copies `size` elements, which may be another name for the same type, and waits for them.
  template <class Same>
  void download(Same* to, const Stream& stream) const {
    static_assert(sizeof(Same) == sizeof(T));
    PATINA_CHECK_CUDA(
        cudaMemcpyAsync(to, data(), size_ * sizeof(T), cudaMemcpyDeviceToHost, stream.get()));
    stream.wait();
  }

 private:
  struct Free {
    // It can fail only after an earlier call has, and that call has thrown.
    void operator()(T* memory) const { static_cast<void>(cudaFree(memory)); }
  };

  std::unique_ptr<T, Free> data_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace patina::detail
