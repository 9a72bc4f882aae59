// The nodes of quadrature for the time of a particle's next random jump, within one stretch of its
// flow. The rates together are one source of jumps, and each ageing clock is another.
#pragma once

#include <span>
#include <vector>

#include "host/methods/pde/forward/branching.hpp"
#include "host/methods/pde/forward/flow.hpp"

namespace patina::detail::pde {

struct JumpNode {
  double time;    ///< NaN if nothing needs it
  double hazard;  ///< of its own source, since the stretch began
  double chance;  ///< the share of the mass at that beginning which jumps here
  std::size_t source;
  NodeShare share;
};

class JumpTimes {
 public:
  JumpTimes(const ProcessLayout& layout, const FlowTracer& flow, std::span<const double> landmarks)
      : layout_(layout), flow_(flow), landmarks_(landmarks) {}

  /// For a new particle, with its place in its generation.
  void restart(std::uint64_t rank, const ShiftedLattice& lattice);

  /// Finds the clocks that run in this state, which `values` has. Returns the time by which one of
  /// them has gathered so much hazard.
  double begin_stretch(FixedRow row, StateEvaluator& values, double most_hazard);

  /// Of the clocks, since the stretch began.
  double clocks_hazard(double time);

  /// Once the flow has been followed to `stop`. Their chances add up to that of any jump.
  std::span<const JumpNode> nodes(double stop, NodeShare& share);

  /// Null for the rates.
  const LaidJump* jump_of(const JumpNode& node) const { return sources_[node.source].jump; }

  /// The share of the particle that has not jumped.
  double kept() const { return kept_; }

  std::uint64_t operations = 0;  ///< so far

 private:
  struct JumpSource {
    const LaidJump* jump = nullptr;
    double units = 1, age = 0, past_hazard = 0;
    double hazard = 0;    ///< over the stretch
    double survival = 1;  ///< as its nodes have it
  };

  double hazard_at(const JumpSource& source, double time);
  double time_at(const JumpSource& source, double hazard);
  void add_nodes(std::size_t number, std::uint32_t axis, double least, NodeShare& share);
  void let_compete();
  void keep_few(std::size_t number, std::uint32_t axis, double hazard, NodeShare& share);

  const ProcessLayout& layout_;
  const FlowTracer& flow_;
  std::span<const double> landmarks_;
  ShiftedLattice lattice_;
  std::uint64_t rank_ = 0;
  double start_ = 0, kept_ = 1, shed_ = 0;
  std::vector<JumpSource> sources_;
  std::vector<double> cuts_;
  std::vector<JumpNode> nodes_, contenders_, own_;
};

}  // namespace patina::detail::pde
