// Cuts a sample into cells of about equal distortion, by halving the worst cell again and again.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/quantization/points.hpp"

namespace patina::detail::quantization {

/// The part of `cell` from `threshold` up along `axis` becomes the next new cell.
struct Cut {
  std::uint32_t cell;
  std::size_t axis;
  double threshold;
};

struct Splitting {
  std::vector<Cut> cuts;
  PointSet centres;
  std::vector<std::uint32_t> cell_of_sample;
};

/// Into `size` cells, or fewer if the sample has fewer distinct points.
Splitting split_greedily(const PointSet& samples, std::size_t size);

/// Samples in units of their standard deviations, without the coordinates that do not vary.
struct Standardised {
  struct StandardAxis {
    std::size_t index;  ///< among the original coordinates
    double mean, weight;
  };

  /// Of these rows of `values`, which has `dimension` numbers a row.
  Standardised(std::span<const double> values, std::size_t dimension,
               std::span<const std::uint32_t> rows);

  std::vector<StandardAxis> axes;
  PointSet points;
};

}  // namespace patina::detail::quantization
