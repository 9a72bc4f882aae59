// The law of a quantized chain's exit time, by recursion over its layers.
#pragma once

#include <vector>

#include "host/methods/quantization/quantized_chain.hpp"

namespace patina::detail::quantization {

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
