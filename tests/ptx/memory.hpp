// A device's memory, which checks every access.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "tests/ptx/kernel.hpp"

namespace ptx {

/// What memory and registers hold until they are written.
inline constexpr std::byte junk{0xA5};

/// The high byte of a generic address. None is valid on the host, so code that follows one crashes.
inline constexpr std::uint64_t global_tag = 0x51ULL << 56, shared_tag = 0x52ULL << 56,
                               local_tag = 0x53ULL << 56;

enum class Use { read, write, update };

class GlobalMemory {
 public:
  std::uint64_t allocate(std::size_t bytes, int device);

  /// These take what `allocate` gave, and otherwise throw Fault.
  int device_of(std::uint64_t address) const;
  void free(std::uint64_t address);

  std::size_t allocations() const { return live_.size(); }

  /// Whether it is a device's address, live or not, rather than the host's.
  bool has_given(std::uint64_t address) const { return address >= global_tag && address < next_; }

  /// Throws Fault unless it lies in one allocation of the device. `is_unwritten` is set if it is
  /// read and none of it has been written.
  std::byte* at(std::uint64_t address, std::size_t bytes, Use use, int device, bool& is_unwritten);

 private:
  struct Allocation {
    std::vector<std::byte> bytes;
    std::vector<char> is_written;
    int device;
  };

  /// Addresses are never used again, and leave wide gaps.
  std::map<std::uint64_t, Allocation> live_;
  std::uint64_t next_ = global_tag;
};

/// Of one block. Two threads race if they use a byte with no barrier between, unless both only read
/// it or both update it atomically.
class SharedMemory {
 public:
  SharedMemory(std::size_t bytes, unsigned threads);

  /// Throws Fault for a race, or beyond the end.
  std::byte* at(std::uint64_t address, std::size_t bytes, Use use, unsigned thread,
                bool& is_unwritten);

  void pass_block_barrier() { block_barrier_ = ++clock_; }
  void pass_warp_barrier(unsigned warp, Lanes lanes);

 private:
  struct Access {
    std::uint64_t time = 0;  ///< 0 for none
    unsigned thread = 0;
    Use use = Use::read;
  };

  bool is_ordered(const Access& earlier, unsigned thread) const;

  std::vector<std::byte> bytes_;

  /// For each byte, the last plain write, and each thread's last other use since that.
  std::vector<Access> writes_;
  std::vector<std::vector<Access>> others_;

  std::vector<std::uint64_t> meetings_;  ///< for each thread and each lane of its warp, their last
  std::uint64_t clock_ = 1, block_barrier_ = 0;
};

}  // namespace ptx
