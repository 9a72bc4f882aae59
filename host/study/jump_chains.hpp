// Sampled jump chains as plain data: all that quantization knows of a model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "host/study/study.hpp"

namespace patina::detail {

/// One jump of each chain that was alive before it, in the order of the chains.
struct ChainLayer {
  static constexpr std::int32_t failed = -1;

  std::size_t dimension = 0;
  std::vector<std::int32_t> modes;  ///< after the jump, or `failed`

  /// `dimension` numbers a chain: its state after the jump (zeros if it has failed), and last the
  /// time since its previous layer.
  std::vector<double> points;

  std::size_t size() const { return modes.size(); }
  double stay(std::size_t row) const { return points[(row + 1) * dimension - 1]; }
};

/// Gives the chains a layer at a time, so that memory does not grow with their length.
class JumpChains {
 public:
  virtual ~JumpChains() = default;

  /// Roughly the mean number of jumps in a life.
  virtual double typical_length() const = 0;

  /// The initial states of `count` independent chains.
  virtual ChainLayer start(std::size_t count, std::uint64_t seed) = 0;

  /// Takes the live chains `jumps` further. The layer is empty if they can be taken no further.
  virtual ChainLayer advance(std::uint32_t jumps) = 0;
};

class ChainView {
 public:
  virtual ~ChainView() = default;

  /// In double precision, and independent of a simulation's paths even under the same seed.
  virtual std::unique_ptr<JumpChains> jump_chains(const Output& output, double typical_length,
                                                  const Control& control) const = 0;
};

}  // namespace patina::detail
