// Evenly spread draws, as the offsets of `Draw`s.
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

#include <utility>

#include "host/base/parallel.hpp"
#include "host/methods/sampling/noise.hpp"

namespace patina::detail::sampling {
namespace {

std::span<double> column_of(PointRows& points, std::size_t column) {
  return {points.col(static_cast<Index>(column)).data(), static_cast<std::size_t>(points.rows())};
}

}  // namespace

PointRows latin_hypercube(Index rows, Index columns, Noise& noise) {
  PointRows points(rows, columns);
  std::vector<RandomStream> streams;
  while (std::ssize(streams) < columns) streams.push_back(noise.stream());
  parallel_for(noise.control, streams.size(), 1, [&](std::size_t column) {
    RandomStream& stream = streams[column];
    const std::span<double> offsets = column_of(points, column);
    const auto strata = static_cast<double>(rows);
    for (std::size_t i = 0; i < offsets.size(); ++i) {  // shuffled as they are made
      const auto stratum = static_cast<double>(i);
      const double within = stream.uniform();
      const auto place = static_cast<std::size_t>(stream.uniform() * (stratum + 1));
      offsets[i] =
          (stratum + within < strata / 2 ? stratum + within : stratum - strata + within) / strata;
      std::swap(offsets[i], offsets[place]);
    }
  });
  return points;
}

PointRows sobol_points(const Sobol& sobol, const std::vector<Sobol::Scramble>& scrambles,
                       std::uint64_t first, Index rows, const Control& control) {
  PointRows points(rows, scrambles.size());
  parallel_for(control, scrambles.size(), 1, [&](std::size_t column) {
    sobol.fill(column, scrambles[column], first, column_of(points, column));
  });
  return points;
}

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
