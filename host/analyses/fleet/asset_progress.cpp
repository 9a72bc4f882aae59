#include "host/analyses/fleet/asset_progress.hpp"

#include <algorithm>
#include <utility>

#include "host/engine/checkpoint_file.hpp"
#include "host/engine/pilot.hpp"

namespace patina::detail {
namespace {

/// Enough for its quantiles, and few enough to cost less than a thousand paths.
constexpr std::int64_t cells_of_an_asset = 256;

template <class Bin>
void write_filled(SealedWriter& writer, const std::vector<Bin>& bins) {
  std::vector<std::uint32_t> places;
  std::vector<Bin> filled;
  for (std::uint32_t place = 0; place < bins.size(); ++place) {
    if (bins[place] != Bin{}) places.push_back(place), filled.push_back(bins[place]);
  }
  writer(places, filled);
}

template <class Bin>
void read_filled(SealedReader& reader, std::vector<Bin>& bins) {
  std::vector<std::uint32_t> places;
  std::vector<Bin> filled;
  reader(places, filled);
  reader.expect(places.size() == filled.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    reader.expect(places[i] < bins.size());
    bins[places[i]] = filled[i];
  }
}

}  // namespace

void AssetProgress::lay_out(const Output& output, std::vector<StateScale> scales) {
  bins = make_bins({1, 0, earliest, latest, {}}, output, {}, cells_of_an_asset);
  bins.state_scales = std::move(scales);
  tally.emplace(bins);
}

void AssetProgress::write(SealedWriter& writer) const {
  const Tally all = tally.value_or(Tally(bins));
  const auto& [ticks, squared_ticks, stays, first, last, payoffs, squared_payoffs] = all.sums;
  writer(std::uint32_t{way.arithmetic.precision == Precision::float64 ? 1U : 0U},
         way.arithmetic.tolerance, static_cast<std::uint32_t>(way.stiffness), earliest, latest,
         widenings, round, bins.grid, bins.state_scales);
  writer(all.paths, ticks, squared_ticks, stays, first, last, payoffs, squared_payoffs);
  write_filled(writer, all.counts);
  write_filled(writer, all.states);
}

AssetProgress AssetProgress::read(SealedReader& reader, const Output& output) {
  AssetProgress own;
  std::uint32_t is_double = 0, stiffness = 0;
  BinGrid grid;
  std::vector<StateScale> scales;
  double& tolerance = own.way.arithmetic.tolerance;
  reader(is_double, tolerance, stiffness, own.earliest, own.latest, own.widenings, own.round, grid,
         scales);
  reader.expect(stiffness <= PathWay::gave_up_stiff && tolerance >= 0 && tolerance < 1 &&
                own.earliest >= 0 && own.earliest <= own.latest &&
                scales.size() == output.times.size() * output.states.size());
  own.way = {{is_double != 0 ? Precision::float64 : Precision::float32, tolerance},
             static_cast<PathWay::Stiffness>(stiffness)};
  own.lay_out(output, std::move(scales));
  check_bins(reader, own.bins);
  reader.expect(grid == own.bins.grid);

  Tally& all = own.tally.emplace(own.bins);
  auto& [ticks, squared_ticks, stays, first, last, payoffs, squared_payoffs] = all.sums;
  reader(all.paths, ticks, squared_ticks, stays, first, last, payoffs, squared_payoffs);
  read_filled(reader, all.counts);
  read_filled(reader, all.states);
  reader.expect(counts_add_up(all, grid));
  return own;
}

}  // namespace patina::detail
