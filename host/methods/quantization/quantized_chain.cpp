#include "host/methods/quantization/quantized_chain.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "host/methods/quantization/cell_splitting.hpp"
#include "host/methods/quantization/projection.hpp"
#include "host/methods/quantization/training.hpp"

namespace patina::detail::quantization {
namespace {

constexpr std::size_t training_samples_per_point = 32;
constexpr int training_rounds = 8;
constexpr std::size_t fewest_chains_per_point = 4;

using Rows = std::vector<std::uint32_t>;

/// Trains a grid of at most `size` points on one mode, and returns the cell of each of its rows.
Rows quantize(const ChainLayer& sampled, const Rows& rows, std::size_t size, const Control& control,
              const Projector& projector) {
  const Points samples = Standardised(sampled.points, sampled.dimension, rows).points;
  const std::size_t trained_on = std::min(rows.size(), size * training_samples_per_point);
  const Points training{samples.dimension,
                        {samples[0], samples[0] + trained_on * samples.dimension}};
  Rows cells(rows.size());
  projector(samples, train_grid(training, size, training_rounds, control, projector), cells,
            control);
  return cells;
}

/// Appends the cells of all modes to `layer`, and returns the cell of each row. The modes share the
/// points as the square roots of their weights, which is optimal in two dimensions.
Rows partition(const ChainLayer& sampled, std::size_t points, Layer& layer, const Control& control,
               const Projector& projector) {
  std::map<std::int32_t, Rows> rows_of_mode;
  for (std::uint32_t row = 0; row < sampled.size(); ++row) {
    rows_of_mode[sampled.modes[row]].push_back(row);
  }
  double total_claim = 0;
  for (const auto& [mode, rows] : rows_of_mode) total_claim += std::sqrt(rows.size());

  Rows cell_of_row(sampled.size());
  for (const auto& [mode, rows] : rows_of_mode) {
    const auto share = static_cast<std::size_t>(static_cast<double>(points) *
                                                std::sqrt(rows.size()) / total_claim);
    const std::size_t size =
        std::max<std::size_t>(std::min(share, rows.size() / fewest_chains_per_point), 1);

    // A cell is made when its first chain arrives, so that none is empty.
    constexpr std::uint32_t unused = UINT32_MAX;
    Rows cell_of_point(size, unused);
    const Rows nearest = quantize(sampled, rows, size, control, projector);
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

void count_transitions(const Rows& from, const Rows& to, std::size_t sources, Layer& layer) {
  std::vector<Rows> destinations(sources);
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
  Rows cell_of_row = partition(sampled, points_, layer, control, projector_);
  for (std::size_t row = 0; row < sampled.size(); ++row) {
    Cell& cell = layer[cell_of_row[row]];
    ++cell.chains;
    cell.stay += sampled.stay(row);
  }
  for (Cell& cell : layer) cell.stay /= cell.chains;
  if (!layers_.empty()) {
    count_transitions(cell_of_live_chain_, cell_of_row, layers_.back().size(), layer);
  }

  std::erase_if(cell_of_row, [&](std::uint32_t cell) { return layer[cell].failed(); });
  cell_of_live_chain_ = std::move(cell_of_row);
  layers_.push_back(std::move(layer));
}

}  // namespace patina::detail::quantization
