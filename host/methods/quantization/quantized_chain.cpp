#include "host/methods/quantization/quantized_chain.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "host/methods/quantization/cell_splitting.hpp"

namespace patina::detail::quantization {
namespace {

constexpr std::size_t training_samples_per_point = 32;
constexpr int training_rounds = 8;
constexpr std::size_t fewest_chains_per_point = 4;

using ChainRows = std::vector<std::uint32_t>;

/// Trains a grid of at most `size` points on one mode, and returns the cell of each of its rows.
ChainRows quantize(const ChainLayer& sampled, const ChainRows& rows, std::size_t size,
                   const Control& control, const Projector& projector) {
  const PointSet samples = Standardised(sampled.points, sampled.dimension, rows).points;
  const std::size_t trained_on = std::min(rows.size(), size * training_samples_per_point);
  const PointSet training{samples.dimension,
                          {samples[0], samples[0] + trained_on * samples.dimension}};
  ChainRows cells(rows.size());
  projector(samples, train_grid(training, size, training_rounds, control, projector), cells,
            control);
  return cells;
}

/// Appends the cells of all modes to `layer`, and returns the cell of each row. The modes share the
/// points as the square roots of their weights, which is optimal in two dimensions.
ChainRows partition(const ChainLayer& sampled, std::size_t points, Layer& layer,
                    const Control& control, const Projector& projector) {
  std::map<std::int32_t, ChainRows> rows_of_mode;
  for (std::uint32_t row = 0; row < sampled.size(); ++row) {
    rows_of_mode[sampled.modes[row]].push_back(row);
  }
  double total_claim = 0;
  for (const auto& [mode, rows] : rows_of_mode) total_claim += std::sqrt(rows.size());

  ChainRows cell_of_row(sampled.size());
  for (const auto& [mode, rows] : rows_of_mode) {
    const auto share = static_cast<std::size_t>(static_cast<double>(points) *
                                                std::sqrt(rows.size()) / total_claim);
    const std::size_t size =
        std::max<std::size_t>(std::min(share, rows.size() / fewest_chains_per_point), 1);

    // A cell is made when its first chain arrives, so that none is empty.
    constexpr std::uint32_t unused = UINT32_MAX;
    ChainRows cell_of_point(size, unused);
    const ChainRows nearest = quantize(sampled, rows, size, control, projector);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      std::uint32_t& cell = cell_of_point[nearest[i]];
      if (cell == unused) {
        cell = static_cast<std::uint32_t>(layer.size());
        layer.emplace_back().mode = mode;
      }
      cell_of_row[rows[i]] = cell;
    }
  }
  return cell_of_row;
}

void count_transitions(const ChainRows& from, const ChainRows& to, std::size_t sources,
                       Layer& layer) {
  std::vector<ChainRows> destinations(sources);
  for (std::size_t row = 0; row < from.size(); ++row) destinations[from[row]].push_back(to[row]);
  for (std::uint32_t source = 0; source < sources; ++source) {
    for (const std::uint32_t cell : destinations[source]) {
      std::vector<Transition>& arrivals = layer[cell].arrivals;
      if (arrivals.empty() || arrivals.back().from != source) arrivals.push_back({source, 0});
      ++arrivals.back().chains;
    }
  }
}

}  // namespace

void QuantizedChain::add(const ChainLayer& sampled, const Control& control) {
  Layer layer;
  ChainRows cell_of_row = partition(sampled, points_, layer, control, projector_);
  for (std::size_t row = 0; row < sampled.size(); ++row) {
    ChainCell& cell = layer[cell_of_row[row]];
    ++cell.chains;
    cell.stay += sampled.stay(row);
  }
  for (ChainCell& cell : layer) cell.stay /= cell.chains;
  if (!layers_.empty()) {
    count_transitions(cell_of_live_chain_, cell_of_row, layers_.back().size(), layer);
  }

  std::erase_if(cell_of_row, [&](std::uint32_t cell) { return layer[cell].failed(); });
  cell_of_live_chain_ = std::move(cell_of_row);
  layers_.push_back(std::move(layer));
}

}  // namespace patina::detail::quantization
