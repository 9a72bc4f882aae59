#include "host/methods/sampling/noise.hpp"

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <utility>

#include "host/base/parallel.hpp"

namespace patina::detail::sampling {

PointRows Noise::normals(Index rows, Index columns) {
  constexpr std::size_t piece = 8192;
  PointRows points(rows, columns);
  const std::span all(points.data(), static_cast<std::size_t>(points.size()));
  const std::size_t pieces = (all.size() + piece - 1) / piece;
  const std::size_t first = std::exchange(streams_, streams_ + pieces);
  parallel_for(control, pieces, 1, [&](std::size_t i) {
    // Three times as fast as Philox, one word at a time.
    boost::random::mt19937_64 stream(RandomStream(seed_, RandomStream::sampling, first + i)());
    boost::random::normal_distribution<double> ziggurat;
    for (double& value : all.subspan(i * piece, std::min(piece, all.size() - i * piece)))
      value = ziggurat(stream);
  });
  return points;
}

}  // namespace patina::detail::sampling
