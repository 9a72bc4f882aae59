// The Taylor series in time of a state and of formulas in it, by the recurrences of automatic
// differentiation (Jorba and Zou, 2005). Each branch in a formula is fixed as it stands at the
// start, and has a margin that turns negative where it no longer would be taken.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "host/methods/pde/forward/evaluator.hpp"
#include "host/methods/pde/forward/polynomial.hpp"

namespace patina::detail::pde {

/// A series, or a constant if it has no slot.
struct SeriesRef {
  int slot = -1;
  double constant = 0;
};

class TaylorExpansion {
 public:
  /// A column that moves; the last is the cumulative hazard.
  struct Mover {
    std::size_t column;
    int slot;
    SeriesRef slope;
  };

  TaylorExpansion(const ProcessLayout& layout, StateEvaluator& values)
      : layout_(layout), values_(values), known_(layout.nodes.size()) {}

  /// Takes the branches of the state that `values` has.
  void fix_branches();

  /// Works out the constant terms alone. The hazard stands in the row's last place.
  void start_at(FixedRow row);

  /// Works out the others, in powers of the time over `unit`.
  void expand(double unit);

  /// Or takes those of the movers as given.
  void expand_along(std::span<const Polynomial> courses);

  std::size_t size() const { return steps_.size(); }
  const Polynomial& operator[](int slot) const { return series_[static_cast<std::size_t>(slot)]; }
  double value_of(SeriesRef series) const {
    return series.slot < 0 ? series.constant : (*this)[series.slot].terms[0];
  }

  /// Of the numbers whose difference a margin is, which rounding is relative to.
  double size_behind(int margin) const;

  /// A bound on the rounding error of a constant term.
  double rounding_of(int slot) const;

  std::uint64_t operations = 0;  ///< so far, in those of a `StateEvaluator`
  std::vector<Mover> movers;
  std::vector<int> margins;
  std::vector<int> roots;      ///< whose series would go on below 0, where they touch it
  std::vector<int> quotients;  ///< whose poles a step must keep clear of

 private:
  /// linear: x a + y b + z. function: op(a), or a^x, whose derivative with respect to a is b.
  struct Recurrence {
    enum RecurrenceKind { given, linear, product, quotient, function };

    RecurrenceKind kind;
    int a = 0, b = 0;
    double x = 0, y = 0, z = 0;
    Op op = Op::constant;
  };

  SeriesRef series_of(NodeId id);
  SeriesRef build(NodeId id);
  SeriesRef branch_of(NodeId id);
  SeriesRef on_table(const Polyline& line, NodeId argument);
  SeriesRef add(const Recurrence& recurrence, int degree);
  SeriesRef sum(double x, SeriesRef a, double y, SeriesRef b, double z = 0);
  SeriesRef scaled(double x, SeriesRef a, double z = 0) { return sum(x, a, 0, {}, z); }
  SeriesRef product(SeriesRef a, SeriesRef b);
  SeriesRef quotient(SeriesRef a, SeriesRef b);
  SeriesRef power(SeriesRef a, SeriesRef b);
  SeriesRef function(Op op, SeriesRef a, double exponent = 0);
  SeriesRef derivative_of(Op op, SeriesRef a, SeriesRef value, double exponent);
  void keep_positive(SeriesRef margin);
  void watch_saturation(Op op, NodeId argument);
  [[gnu::always_inline]] inline double term_of(const Recurrence& step, const Polynomial& own,
                                               int order) const;

  [[gnu::always_inline]] inline void work_out_order(int order);

  const ProcessLayout& layout_;
  StateEvaluator& values_;
  std::vector<Recurrence> steps_;  ///< by slot
  std::vector<Polynomial> series_;
  std::vector<std::pair<std::uint64_t, SeriesRef>> known_;  ///< by node, with its epoch
  std::uint64_t epoch_ = 0;
};

}  // namespace patina::detail::pde
