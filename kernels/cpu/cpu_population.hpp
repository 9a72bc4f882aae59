// A population on one thread of the CPU.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <span>

#include "kernels/core/population.hpp"
#include "kernels/cpu/chunk.hpp"
#include "kernels/cpu/lane_kernels.hpp"

namespace patina::detail {

/// The members of one leg.
template <class T>
struct LegRows {
  std::size_t count;
  bool is_birth;

  /// Gives some of them a column as it was, or a draw: see `LegLayout::source_of_field`.
  std::function<void(std::int32_t source, std::size_t first, std::span<T> values)> fill;

  T* columns;  ///< as they will be, with room for whole packs past the last row
  std::size_t spacing;
  std::uint32_t* slots;  ///< for a mover that reorders: where in the columns it has put each member
};

/// What a kind of model does in a leg.
template <class T>
class LegMover {
 public:
  virtual ~LegMover() = default;
  virtual std::size_t width() const = 0;
  virtual bool reorders() const { return false; }
  virtual void move(const Experiment& experiment, const LegRows<T>& rows,
                    const Destination& destination) = 0;
  virtual void set_table(std::size_t /*first*/, std::span<const double> /*values*/) {}
};

/// A leg throws Interrupted once `stop` is raised.
template <class T>
std::unique_ptr<Population> make_cpu_population(std::unique_ptr<LegMover<T>> mover,
                                                const LaneKernels<T>& kernels,
                                                const std::atomic<bool>* stop);

/// Null for a model under a rule. The model must outlive it.
std::unique_ptr<Population> built_in_population(const AnyModel& model, LegKernel* kernel,
                                                const FormulaKernels& kernels,
                                                const std::atomic<bool>* stop);

}  // namespace patina::detail
