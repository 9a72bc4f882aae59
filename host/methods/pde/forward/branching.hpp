// Splits a state over the outcomes of a jump and of the forced jumps that follow it at once. A
// discrete draw gives a branch for each value, and a continuous one a branch for each node of a
// quadrature.
#pragma once

#include <cstdint>
#include <vector>

#include "host/methods/pde/forward/evaluator.hpp"
#include "host/methods/pde/forward/lattice.hpp"

namespace patina::detail::pde {

/// A state's share of the quadrature.
struct NodeShare {
  double count = 1;         ///< of the nodes that its next continuous draw may take
  std::uint64_t first = 0;  ///< on the lattice
  std::uint32_t axis = 1;   ///< of that draw; the first is for jump times
  std::uint64_t series = 0;
};

struct BranchFate {
  enum FateKind : std::uint8_t { alive, failed, lapsed };

  FateKind kind = alive;
  std::size_t cause = 0;  ///< the failure mode, or the message
};

/// Rows, each with what is known of it.
struct Branches {
  struct BranchTag {
    NodeShare share;
    BranchFate fate{};
  };

  explicit Branches(std::size_t its_width) : width(its_width) {}

  std::size_t size() const { return tags.size(); }
  StateRow row(std::size_t i) { return std::span(numbers).subspan(i * width, width); }
  void clear() { numbers.clear(), tags.clear(); }

  StateRow add(FixedRow given, const BranchTag& tag) {
    numbers.insert(numbers.end(), given.begin(), given.end());
    tags.push_back(tag);
    return row(size() - 1);
  }

  std::size_t width;
  std::vector<double> numbers;
  std::vector<BranchTag> tags;
};

/// Adds a row to another of the same state: the masses add up, and the passengers are averaged.
void absorb(StateRow into, FixedRow other, std::size_t first_passenger);

/// The first failure or lapse that holds in the state that `values` has.
BranchFate fate_of(const ProcessLayout& layout, StateEvaluator& values);

/// In operations.
std::uint64_t cost_of_quantile(const Law& law);

/// The outcomes of one jump.
class JumpSplitter {
 public:
  explicit JumpSplitter(const ProcessLayout& layout)
      : layout_(layout), values_(layout), after_(layout), trial_(layout.width()) {}

  /// Appends them.
  void split(const LaidJump& jump, FixedRow row, const NodeShare& share, Branches& outcomes);

  std::uint64_t operations() const { return values_.operations + after_.operations; }

  ShiftedLattice lattice;

 private:
  /// A range of a draw's distribution function, with each end given from both sides.
  struct LawPart {
    Tails low, high;

    double share() const {
      return low.below < 0.5 ? high.below - low.below : low.above - high.above;
    }
  };

  bool assign(StateRow into);
  void expand(double mass, const NodeShare& share);
  void finish(double mass, const NodeShare& share, std::optional<std::size_t> lapse);
  void take(std::size_t rule, double value, double chance, double mass, NodeShare share);
  std::optional<Law> law_of(const DrawRule& rule);
  void over_counts(std::size_t rule, const Law& law, double mass, const NodeShare& share);
  void over_cuts(std::size_t rule, const Law& law, double mass, const NodeShare& share);
  void over_nodes(std::size_t rule, const Law& law, LawPart part, double mass, NodeShare share);
  std::optional<Tails> turning_point(std::size_t rule, const Law& law);
  std::optional<std::uint64_t> verdict_at(std::size_t rule, double value);
  double value_at(std::size_t rule, const Law& law, Tails tails);

  const ProcessLayout& layout_;
  StateEvaluator values_, after_;
  std::vector<double> trial_;
  const LaidJump* jump_ = nullptr;
  FixedRow row_;
  Branches* outcomes_ = nullptr;
  double most_outcomes_ = 0;
  std::pair<Law, Range> reach_;  ///< the last law whose extremes were needed, and those
};

/// Each call leaves its outcomes in `ended`: states that have failed or lapsed, and those in which
/// no jump is due.
class Brancher {
 public:
  explicit Brancher(const ProcessLayout& layout)
      : splitter(layout),
        ended(layout.width()),
        layout_(layout),
        values_(layout),
        open_(layout.width()),
        next_(layout.width()) {}

  void start(const NodeShare& share);
  void jump(const LaidJump& given, FixedRow row, const NodeShare& share);
  void settle(FixedRow row, const NodeShare& share);

  std::uint64_t operations() const { return values_.operations + splitter.operations(); }

  JumpSplitter splitter;
  Branches ended;

 private:
  void settle_open();
  const LaidJump* due_jump(FixedRow row);
  void join_equals();

  const ProcessLayout& layout_;
  StateEvaluator values_;
  Branches open_, next_;
};

}  // namespace patina::detail::pde
