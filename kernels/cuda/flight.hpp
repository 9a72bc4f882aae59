// The stream and the memory of one launch, which are used again by later ones.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

#include "kernels/cuda/device_buffer.hpp"

namespace patina::detail {

/// A launch has one block of inputs and one of outputs, so it takes one copy each way.
class Flight {
 public:
  Flight() = default;
  Flight(const Flight&) = delete;
  Flight& operator=(const Flight&) = delete;

  // A launch that nobody waits for may still read what is about to be freed. Its result is not
  // wanted, and so neither is its failure.
  ~Flight() {
    if (is_awaited_) static_cast<void>(cudaStreamSynchronize(stream.get()));
  }

  /// Calls `arrange`, which asks for its inputs and outputs, until the addresses that it gets are
  /// final. `twin` gets as much memory, so that it need not allocate while this one runs.
  template <class Arrange>
  auto prepare(Flight& twin, Arrange arrange) {
    staged_.clear(), output_bytes_ = 0;
    auto arranged = arrange();
    if (staged_.size() > inputs_.capacity() || output_bytes_ > outputs_.capacity()) {
      reserve(staged_.size(), output_bytes_);
      if (!twin.is_awaited_) twin.reserve(staged_.size(), output_bytes_);
      staged_.clear(), output_bytes_ = 0;
      arranged = arrange();
    }
    if (staged_ != uploaded_ && !staged_.empty()) {
      uploaded_.clear();
      inputs_.upload(staged_, stream);
      uploaded_.swap(staged_);
    }
    outputs_.resize(output_bytes_);
    outputs_.fill_bytes(0, stream);
    is_awaited_ = true;
    return arranged;
  }

  /// Where the device will have a copy of these.
  template <class T>
  const T* input(std::span<const T> values) {
    const std::size_t place = aligned(staged_.size());
    staged_.resize(place + values.size_bytes());
    if (!values.empty()) std::memcpy(&staged_[place], values.data(), values.size_bytes());
    return at<const T>(inputs_, place);
  }

  /// So many, of zero bytes.
  template <class T>
  T* output(std::size_t count) {
    const std::size_t place = aligned(output_bytes_);
    output_bytes_ = place + count * sizeof(T);
    return at<T>(outputs_, place);
  }

  /// Waits for the launch, and fetches its outputs.
  void land() {
    is_awaited_ = false;
    landed_.resize(output_bytes_);
    outputs_.download(landed_.data(), stream);
  }

  /// Of an output, once it has landed. `Same` may be another name for its type.
  template <class T, class Same>
  void read(const T* output, std::span<Same> to) const {
    static_assert(sizeof(T) == sizeof(Same));
    if (to.empty()) return;
    const auto place = reinterpret_cast<const std::byte*>(output) - outputs_.data();
    std::memcpy(static_cast<void*>(to.data()), landed_.data() + place, to.size_bytes());
  }

  Stream stream;
  DeviceBuffer<std::uint64_t> pools;  ///< of paths, where shared memory cannot hold them

 private:
  static std::size_t aligned(std::size_t bytes) { return (bytes + 15) / 16 * 16; }

  /// The memory may not be there yet, and the address is then not used.
  template <class T>
  static T* at(const DeviceBuffer<std::byte>& buffer, std::size_t place) {
    return place <= buffer.capacity() && buffer.data() != nullptr
               ? reinterpret_cast<T*>(buffer.data() + place)
               : nullptr;
  }

  /// With room for later launches, which may be somewhat larger.
  void reserve(std::size_t input_bytes, std::size_t output_bytes) {
    constexpr std::size_t least = 1 << 20;
    if (input_bytes > inputs_.capacity())
      uploaded_.clear(), inputs_.resize(2 * input_bytes + least);
    if (output_bytes > outputs_.capacity()) outputs_.resize(2 * output_bytes + least);
  }

  DeviceBuffer<std::byte> inputs_, outputs_;
  std::vector<std::byte> staged_, uploaded_, landed_;
  std::size_t output_bytes_ = 0;
  bool is_awaited_ = false;
};

}  // namespace patina::detail
