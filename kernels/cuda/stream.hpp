// A stream that does not wait for the default one, and copies that are ordered in it.
#pragma once

#include <memory>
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

}  // namespace patina::detail
