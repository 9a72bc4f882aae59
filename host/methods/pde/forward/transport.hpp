// Takes particles along their flow, and splits off the mass that jumps on the way: one step of the
// forward equation, in the integral form that goes from one jump to the next.
#pragma once

#include <vector>

#include "host/methods/pde/forward/branching.hpp"
#include "host/methods/pde/forward/jump_times.hpp"
#include "host/methods/pde/forward/question.hpp"

namespace patina::detail::pde {

/// What some particles have left behind.
struct Deposit {
  struct EndedMass {
    double time, mass;
    BranchFate fate;  ///< alive if it has reached the end
  };

  std::vector<double> rows{};  ///< of the next generation
  std::vector<EndedMass> ended{};
  std::vector<double>
      observed{};  ///< by time asked: the mass alive, and each formula's integral and size
  LawSamples samples{};
  std::vector<double> snapshots{};  ///< rows at the pictured times
  double work = 0;                  ///< in operations, each of about 10 ns
};

enum class Picturing { none, values, states };

class Transport {
 public:
  Transport(const ProcessLayout& layout, const ForwardQuestion& question, double step_tolerance,
            Picturing picturing);

  void start(const ShiftedLattice& lattice, double nodes, Deposit& deposit);

  /// `rank` is the particle's place in its generation. Returns the operations that its flow took.
  double carry(FixedRow particle, std::uint64_t rank, NodeShare share,
               const ShiftedLattice& lattice, Deposit& deposit);

 private:
  void travel(NodeShare share);
  std::uint64_t operations() const {
    return values_.operations + flow_.operations() + brancher_.operations() + times_.operations;
  }

  /// To copy it, sort it and recombine it.
  double cost_of_a_row() const { return 30 + static_cast<double>(layout_.width()) / 2; }

  void deposit_branches();
  void shed_jumps(double start, NodeShare& share);
  void jump_by_rates(const NodeShare& share);
  void observe(double start, double stop, bool is_last);

  const ProcessLayout& layout_;
  const ForwardQuestion& question_;
  Picturing picturing_;
  FlowTracer flow_;
  JumpTimes times_;
  Brancher brancher_;
  StateEvaluator values_;
  std::vector<double> row_, before_, node_;
  std::vector<std::pair<const LaidJump*, double>> rates_;
  Deposit* deposit_ = nullptr;
};

}  // namespace patina::detail::pde
