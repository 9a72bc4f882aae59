// A jump chain on grids, and the law of its exit time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "host/methods/quantization/points.hpp"
#include "host/study/jump_chains.hpp"

namespace patina::detail::quantization {

struct Transition {
  std::uint32_t from;  ///< a cell of the previous layer
  std::uint32_t chains;
};

struct ChainCell {
  std::int32_t mode = 0;
  std::uint32_t chains = 0;
  double stay = 0;  ///< the mean over its chains
  std::vector<Transition> arrivals;

  bool failed() const { return mode == ChainLayer::failed; }
};

using Layer = std::vector<ChainCell>;

class QuantizedChain {
 public:
  explicit QuantizedChain(std::size_t points, Projector projector = project)
      : points_(points), projector_(std::move(projector)) {}

  /// Trains a grid on the next layer of the chains, and counts the transitions into it.
  void add(const ChainLayer& sampled, const Control& control);

  std::size_t points() const { return points_; }
  const std::vector<Layer>& layers() const { return layers_; }

 private:
  std::size_t points_;
  Projector projector_;
  std::vector<Layer> layers_;
  std::vector<std::uint32_t> cell_of_live_chain_;
};

struct Moments {
  double mean = 0;
  double variance = 0;
};

/// Exact for the quantized chain. What is alive at its last layer counts as ending there.
Moments exit_moments(const QuantizedChain& chain);

/// The law on a lattice of times, which is even up to `scale` and geometric from there to `end`.
/// It is finer for a chain with more points.
class ExitLaw {
 public:
  ExitLaw(const QuantizedChain& chain, double scale, double end, const Control& control);

  double failed_by(double time) const;

  /// The probability that the lattice cannot place on either side of `time`.
  double unresolved_at(double time) const;

  /// The mean of (min(T, horizon) - centre)^power.
  double moment(int power, double centre, double horizon) const;

 private:
  std::vector<double> times_;
  std::vector<double> failures_;      ///< the probability of each time
  std::vector<double> failed_up_to_;  ///< and including each time
  double survivors_ = 0;              ///< of being alive at the last layer
};

}  // namespace patina::detail::quantization
