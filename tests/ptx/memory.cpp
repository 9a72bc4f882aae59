#include "tests/ptx/memory.hpp"

#include <algorithm>
#include <string>

namespace ptx {

std::uint64_t GlobalMemory::allocate(std::size_t bytes, int device) {
  constexpr std::uint64_t gap = 1 << 20;
  const std::uint64_t address = next_ + gap;
  next_ = address + (bytes / gap + 1) * gap;
  live_[address] = {std::vector(bytes, junk), std::vector<char>(bytes), device};
  return address;
}

int GlobalMemory::device_of(std::uint64_t address) const {
  if (!live_.contains(address)) throw Fault("an address is not that of an allocation");
  return live_.at(address).device;
}

void GlobalMemory::free(std::uint64_t address) {
  device_of(address);
  live_.erase(address);
}

std::byte* GlobalMemory::at(std::uint64_t address, std::size_t bytes, Use use, int device,
                            bool& is_unwritten) {
  auto entry = live_.upper_bound(address);
  if (entry == live_.begin() ||
      address - std::prev(entry)->first + bytes > std::prev(entry)->second.bytes.size())
    throw Fault("global memory is used outside any allocation");
  --entry;
  Allocation& found = entry->second;
  if (found.device != device) throw Fault("the memory of another device is used");
  const std::span is_written = std::span(found.is_written).subspan(address - entry->first, bytes);
  is_unwritten = use != Use::write && std::ranges::count(is_written, 1) == 0;
  if (use != Use::read) std::ranges::fill(is_written, 1);
  return &found.bytes[address - entry->first];
}

SharedMemory::SharedMemory(std::size_t bytes, unsigned threads)
    : bytes_(bytes, junk),
      writes_(bytes),
      others_(bytes),
      meetings_(std::size_t{threads + warp_size} * warp_size) {}

void SharedMemory::pass_warp_barrier(unsigned warp, Lanes lanes) {
  ++clock_;
  for (unsigned lane = 0; lane < warp_size; ++lane) {
    for (unsigned other = 0; other < warp_size && (lanes >> lane & 1) != 0; ++other) {
      if ((lanes >> other & 1) != 0)
        meetings_[(warp * warp_size + lane) * warp_size + other] = clock_;
    }
  }
}

bool SharedMemory::is_ordered(const Access& earlier, unsigned thread) const {
  return earlier.time == 0 || earlier.thread == thread || earlier.time < block_barrier_ ||
         (earlier.thread / warp_size == thread / warp_size &&
          earlier.time < meetings_[thread * warp_size + earlier.thread % warp_size]);
}

std::byte* SharedMemory::at(std::uint64_t address, std::size_t bytes, Use use, unsigned thread,
                            bool& is_unwritten) {
  if (address > bytes_.size() || bytes > bytes_.size() - address)
    throw Fault("shared memory is used beyond its " + std::to_string(bytes_.size()) + " bytes");
  const auto check = [&](const Access& earlier) {
    if (is_ordered(earlier, thread)) return;
    throw Fault("a race in shared memory with thread " + std::to_string(earlier.thread));
  };
  const Access now{clock_, thread, use};
  is_unwritten = use != Use::write;
  for (std::size_t byte = address; byte < address + bytes; ++byte) {
    std::vector<Access>& others = others_[byte];
    if (!others.empty() && others.front().time < block_barrier_)
      others.clear();  // as are all of them
    check(writes_[byte]);
    is_unwritten = is_unwritten && writes_[byte].time == 0;
    bool is_listed = false;
    for (Access& other : others) {
      if (other.use != use) check(other);
      if (other.use == use && other.thread == thread) other = now, is_listed = true;
    }
    if (use == Use::write) {
      writes_[byte] = now;
      others.clear();
    } else if (!is_listed) {
      others.push_back(now);
    }
  }
  return &bytes_[address];
}

}  // namespace ptx
