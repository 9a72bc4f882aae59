// The points that the host chooses for a path's first draws.
#pragma once

#include <Eigen/Core>

#include <cstdint>
#include <vector>

#include "host/math/random_stream.hpp"
#include "host/math/sobol.hpp"
#include "patina/options.hpp"

namespace patina::detail::sampling {

using Eigen::Index;
using Vector = Eigen::VectorXd;
using PointRow = Eigen::RowVectorXd;

/// A row for each path, and a column for each of its coordinates.
using PointRows = Eigen::MatrixXd;

class Noise {
 public:
  Noise(std::uint64_t seed, const Control& its_control) : control(its_control), seed_(seed) {}

  RandomStream stream() { return {seed_, RandomStream::sampling, streams_++}; }
  PointRows normals(Index rows, Index columns);

  const Control& control;

 private:
  std::uint64_t seed_;
  std::size_t streams_ = 0;
};

/// The most rows to hold at once: 16 MB, and enough for all threads.
inline Index batch_rows(Index columns) {
  return std::clamp<Index>((Index{1} << 21) / std::max<Index>(columns, 1), 8192, 1 << 16);
}

/// Each column has one point in each of `rows` equal strata.
PointRows latin_hypercube(Index rows, Index columns, Noise& noise);

/// The points from `first` on, with a scramble for each column.
PointRows sobol_points(const Sobol& sobol, const std::vector<Sobol::Scramble>& scrambles,
                       std::uint64_t first, Index rows, const Control& control);

}  // namespace patina::detail::sampling
