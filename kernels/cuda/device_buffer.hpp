// A stream, and the device's memory that it works on.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>

#include "kernels/cuda/check.hpp"

namespace patina::detail {

class Stream {
 public:
  /// On the current device.
  Stream() {
    cudaStream_t stream = nullptr;
    PATINA_CHECK_CUDA(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    stream_.reset(stream);
  }

  cudaStream_t get() const { return stream_.get(); }
  void wait() const { PATINA_CHECK_CUDA(cudaStreamSynchronize(get())); }

 private:
  struct Destroy {
    // It can fail only after an earlier call has, and that call has thrown.
    void operator()(cudaStream_t stream) const { static_cast<void>(cudaStreamDestroy(stream)); }
  };

  std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Destroy> stream_;
};

template <class T>
class DeviceBuffer {
 public:
  T* data() const { return data_.get(); }
  std::span<T> span() const { return {data(), size_}; }
  std::size_t capacity() const { return capacity_; }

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
