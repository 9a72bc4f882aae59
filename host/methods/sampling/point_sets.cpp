#include "host/methods/sampling/point_sets.hpp"

#include "host/base/parallel.hpp"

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

}  // namespace patina::detail::sampling
