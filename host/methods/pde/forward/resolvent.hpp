// Solves x (c I - Q) = b for the generator Q of a chain, with no subtraction, so that the smallest
// probability keeps its digits (Grassmann, Taksar and Heyman, 1985). Where elimination would fill
// too much, it takes in only the fast moves, and the slow ones are iterated on.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/pde/forward/mode_graph.hpp"

namespace patina::detail::pde {

class Resolvent {
 public:
  explicit Resolvent(const ModeGraph& chain) : chain_(chain) {}

  /// `rates` are those of `chain.random`, and `shift` is c.
  void factorise(std::span<const double> rates, double shift);

  /// All the moves are eliminated, so that the shift may be 0.
  bool is_direct() const { return slow_.empty(); }

  /// The largest total rate of the moves from a mode that are not eliminated.
  double slow_outflow() const;

  /// Replaces b by x.
  void solve(std::span<double> values);

  double work = 0;  ///< in multiplications

 private:
  using SparseRow = std::vector<std::pair<std::uint32_t, double>>;

  struct SlowMove {
    std::uint32_t source, target;
    double rate;
  };

  void order_modes(std::span<const double> rates);
  bool eliminate(std::span<const double> rates, double shift, double most_work);
  void substitute(std::vector<double>& values) const;

  const ModeGraph& chain_;
  double slowest_fast_ = -1;           ///< negative until it is chosen
  std::vector<std::uint32_t> places_;  ///< of the modes, in the order of elimination
  std::vector<SparseRow> lower_, upper_;
  std::vector<double> pivots_;
  std::vector<SlowMove> slow_;
  double entries_ = 0;
};

}  // namespace patina::detail::pde
