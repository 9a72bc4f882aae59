// A jump chain replaced by a Markov chain on finite grids, one for each layer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "host/methods/quantization/projection.hpp"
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

}  // namespace patina::detail::quantization
