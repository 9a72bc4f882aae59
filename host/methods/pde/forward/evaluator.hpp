// Works out formulas in one state, as they are asked for, by the C library's functions.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "host/methods/pde/forward/layout.hpp"

namespace patina::detail::pde {

/// Of an operation that takes one number.
double unary_value(Op op, double x);

class StateEvaluator {
 public:
  explicit StateEvaluator(const ProcessLayout& layout)
      : drawn(layout.draws.size(), NAN), layout_(layout), memory_(layout.nodes.size()) {
    for (std::size_t id = 0; id < memory_.size(); ++id) {
      const LaidNode& node = layout.nodes[id];
      memory_[id] = {node.value, node.op == Op::constant ? 1U : 0U, node.pace};
    }
  }

  /// The row must stay as it is, or else be loaded again.
  void load(FixedRow row) {
    row_ = row.data();
    forget(Pace::at_jumps);
  }

  /// All that changes at this pace or faster.
  void forget(Pace pace) {
    for (auto i = static_cast<std::size_t>(pace); i < epochs_.size(); ++i) ++epochs_[i];
    missing_draw.reset();
  }

  [[gnu::always_inline]] double operator()(NodeId id) {
    const Remembered& known = memory_[id];
    return known.epoch == epochs_[static_cast<std::size_t>(known.pace)] ? known.value
                                                                        : work_out(id);
  }

  bool holds(NodeId id) { return (*this)(id) > 0; }

  std::vector<double> drawn;                ///< by rule; NaN for a draw that has no value yet
  std::optional<std::size_t> missing_draw;  ///< the first such that was needed
  std::uint64_t operations = 0;             ///< so far

 private:
  struct Remembered {
    double value = 0;
    std::uint64_t epoch = 0;
    Pace pace = Pace::never;
  };

  double work_out(NodeId id);
  [[gnu::always_inline]] inline double value_of(const LaidNode& node);
  double value_of_draw(std::size_t rule);

  const ProcessLayout& layout_;
  std::vector<Remembered> memory_;
  std::array<std::uint64_t, 4> epochs_{1, 1, 1, 1};
  const double* row_ = nullptr;
};

}  // namespace patina::detail::pde
