// Runs a program on one thread.
//
// Paths queue for their next phase, and the longest queue goes first. So each phase works on full
// vectors however the paths diverge, and rare work such as locating an event is done in bulk.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "kernels/core/path.hpp"
#include "kernels/cpu/fusion/fused_phase.hpp"
#include "kernels/cpu/lane_kernels.hpp"

namespace patina::detail {

/// Values that have left the program, by column.
template <class T>
struct Departures {
  const T* columns;
  std::size_t spacing;
  std::size_t size;
  std::size_t values;

  /// The path's offset from the first.
  std::size_t path(std::size_t row) const { return static_cast<std::size_t>(columns[row]); }
  const T* column(std::size_t value) const { return columns + (value + 1) * spacing; }
  T operator()(std::size_t row, std::size_t value) const { return column(value)[row]; }
};

/// The most that an interpreter follows at once: a power of two.
std::size_t paths_in_flight(const Program& program);

template <class T>
class Interpreter {
 public:
  /// It hears each path's rows in their order. Those of a pause lack each `EndValue`.
  using Listener = std::function<void(Channel, const Departures<T>&)>;

  /// Gives a field to the paths from `first` on, if the phase in which they begin needs any.
  using Arguments =
      std::function<void(std::uint32_t field, std::size_t first, std::span<T> values)>;

  /// Both must outlive it.
  Interpreter(const Program& program, const FormulaKernels& kernels);

  /// Of at most 2^23 paths, whose indices have their high 32 bits in common. Returns the
  /// operations that they took, or throws Interrupted once `stop` is raised.
  std::uint64_t run(const Experiment& experiment, PathRange paths, const Listener& listener,
                    const Arguments& arguments = {}, const std::atomic<bool>* stop = nullptr,
                    std::size_t first_phase = 0);

  void set_table(std::size_t first, std::span<const double> values);

 private:
  /// Aligned for any vector. It starts as zeros, since idle lanes compute too.
  class Columns {
   public:
    Columns() = default;
    explicit Columns(std::size_t values) : blocks_(values * sizeof(T) / sizeof(Block) + 1) {}

    bool is_empty() const { return blocks_.empty(); }
    T* data() { return blocks_.front().value; }

   private:
    struct alignas(64) Block {
      T value[64 / sizeof(T)];
    };
    std::vector<Block> blocks_;
  };

  /// A path's offset, and then the phase's fields. One half fills while the other is worked on.
  struct Queue {
    Columns filling, taken;
    std::size_t size = 0;
  };

  T* tail_of(std::size_t phase);
  void admit(std::size_t phase, std::size_t first, std::size_t count, const Arguments& arguments);
  void run_phase(std::size_t index);
  void draw(const Phase& phase, const Tile<T>& tile);
  void run_tile(std::size_t index, std::size_t rows);
  void compute(std::size_t index, const Tile<T>& tile);
  void send(const Transfer& transfer, const Tile<T>& tile, const std::uint64_t* marks);

  const Program& program_;
  const LaneKernels<T>& kernels_;
  const std::size_t tile_rows_;

  /// The spare room takes whole strides past the last row, and keeps columns out of each other's
  /// sets.
  const std::size_t tile_spacing_, queue_spacing_;
  std::vector<T> table_;
  Columns constants_, temporaries_, leaving_;
  std::vector<T*> columns_;
  std::vector<Slot> sent_;
  std::vector<std::uint64_t> marks_;  ///< for each report and each route of a phase
  std::vector<Queue> queues_;
  std::vector<fusion::FusedPhase> fused_;

  // Of the current run.
  const Listener* listener_ = nullptr;
  DrawAddress address_{};
  GivenDraws given_{};
  std::size_t in_flight_ = 0;
  std::uint64_t operations_ = 0;
};

extern template class Interpreter<float>;
extern template class Interpreter<double>;

}  // namespace patina::detail
