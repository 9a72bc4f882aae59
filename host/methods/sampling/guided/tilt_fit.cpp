// A cell keeps the tilts of the larger one around it, as far as its own paths do not refute them.
#include "host/methods/sampling/guided/tilt_fit.hpp"

#include <algorithm>
#include <numeric>

namespace patina::detail::sampling {
namespace {

constexpr double least_factor = 0.1, most_factor = 1e40;

/// Of a tilted draw, so that its likelihood ratio is bounded.
constexpr double true_share = 0.12;

/// Of a tail band's chance, for the likelier band beside it: a failure missed there weighs much.
constexpr double inward_leak = 0.22;

using BandChances = std::array<double, DrawBands::count>;

const BandChances& true_chances() {
  static const BandChances chances = [] {
    BandChances widths{};
    for (std::size_t band = 0; double& width : widths) width = DrawBands::width(band++);
    return widths;
  }();
  return chances;
}

void write_chances(const BandChances& chances, double even_share, double* entries) {
  entries[0] = 0;
  for (std::size_t band = 0; band < chances.size(); ++band) {
    const double own = std::lerp(chances[band], true_chances()[band], true_share);
    entries[band + 1] = entries[band] + std::lerp(own, 1.0 / DrawBands::count, even_share);
  }
  const double sum = entries[chances.size()];
  for (std::size_t band = 1; band <= chances.size(); ++band) entries[band] /= sum;
}

}  // namespace

// NOLINTNEXTLINE(misc-use-internal-linkage): a class with linkage holds it
struct RateSums {
  double weight = 0, earned = 0, squares = 0;

  void operator+=(const RateSums& more) {
    weight += more.weight, earned += more.earned, squares += more.squares;
  }
};

// NOLINTNEXTLINE(misc-use-internal-linkage): a class with linkage holds it
struct BandSums {
  BandChances earned{};
  double squares = 0;

  void operator+=(const BandSums& more) {
    std::ranges::transform(earned, more.earned, earned.begin(), std::plus());
    squares += more.squares;
  }

  /// Moves the chances towards these sums, by as much as they differ beyond chance.
  void update(BandChances& chances) const {
    const double sum = std::accumulate(earned.begin(), earned.end(), 0.0),
                 paths = sum * sum / squares;
    if (!(paths > 2)) return;
    double divergence = 0, spread = 0;
    for (std::size_t band = 0; band < chances.size(); ++band) {
      const double share = earned[band] / sum;
      if (share > 0) divergence += share * std::log(share / chances[band]);
      spread += std::min(share * paths, 1.0);
    }
    const double trust = 1 - (4 + 1.5 * spread) / (2 * paths * divergence);
    if (!(divergence > 0 && trust > 0)) return;
    const double leak = std::min(0.03 + 0.5 / std::sqrt(paths), 0.2);
    BandChances blurred{};
    for (std::size_t band = 0; band < chances.size(); ++band) {
      const std::size_t out = DrawBands::from_middle(band);
      const bool is_low = band < chances.size() / 2;
      const double inward = leak + (out >= 4 ? inward_leak : 0),
                   outward = out + 1 < chances.size() / 2 ? leak : 0;
      blurred[band] += (1 - inward - outward) * earned[band];
      blurred[is_low ? band + 1 : band - 1] += inward * earned[band];
      if (outward > 0) blurred[is_low ? band - 1 : band + 1] += outward * earned[band];
    }
    for (std::size_t band = 0; band < chances.size(); ++band) {
      chances[band] += trust * (blurred[band] / sum - chances[band]);
      chances[band] = std::max(chances[band], 1e-4 * true_chances()[band]);
    }
  }
};

struct TiltFit::TiltSums {
  explicit TiltSums(const CellTilts& shape)
      : jumps(shape.factors.size()), draws(shape.chances.size()) {}

  RateSums time;  ///< of legs, each times its duration
  RateSums legs;
  std::vector<RateSums> jumps;
  std::vector<BandSums> draws;

  void operator+=(const TiltSums& more) {
    time += more.time, legs += more.legs;
    for (std::size_t i = 0; i < jumps.size(); ++i) jumps[i] += more.jumps[i];
    for (std::size_t i = 0; i < draws.size(); ++i) draws[i] += more.draws[i];
  }

  void add_bands(std::size_t first, std::size_t end, const double* digits, double earned) {
    for (std::size_t place = 0; first + place < end; ++place) {
      const auto word = static_cast<std::uint64_t>(digits[place / DrawBands::in_a_column]);
      draws[first + place]
          .earned[(word >> 5 * (place % DrawBands::in_a_column)) % DrawBands::count] += earned;
      draws[first + place].squares += earned * earned;
    }
  }

  /// A factor is a jump's rate on the way to failure over its true one. The count of such jumps is
  /// first moved by its standard error, towards what the earlier factor would give.
  void update(CellTilts& tilts) const {
    for (std::size_t i = 0; i < draws.size(); ++i) draws[i].update(tilts.chances[i]);
    if (!(time.earned > 0 && time.weight > 0)) return;
    for (std::size_t i = 0; i < jumps.size(); ++i) {
      const double untilted = jumps[i].weight / time.weight * time.earned;
      if (!(untilted > 0)) continue;
      const double earned = jumps[i].earned, unit = legs.squares / legs.earned;
      const double least = earned - 1.5 * std::sqrt(jumps[i].squares);
      const double most = earned + 1.5 * std::sqrt(jumps[i].squares + unit * unit);
      tilts.factors[i] = std::clamp(std::clamp(tilts.factors[i], least / untilted, most / untilted),
                                    least_factor, most_factor);
    }
  }
};

TiltFit::TiltFit(const GuidedLegs& model)
    : model_(&model),
      divides_(model.tilts.jumps()),
      birth_{{}, std::vector(model.tilts.birth_draws, true_chances())},
      cells_{{std::vector(2 * model.tilts.jumps(), 1.0),
              std::vector(model.tilts.first_draw.back(), true_chances())}} {}

TiltFit::TiltFit(const GuidedLegs& model, const WalkHistory& history, const WorthFit& worth)
    : TiltFit(model) {
  find_divides(history);
  const std::size_t width = history.features.size() / history.legs.size();
  TiltSums at_birth(birth_);
  std::vector sums(worth.tree.worth.size(), TiltSums(cells_.front()));
  for (std::size_t i = 0; i < history.legs.size(); ++i) {
    const WalkedLeg& leg = history.legs[i];
    const double earned = worth.returns[i];
    const double* const digits = history.bands.data() + i * model.band_columns;
    if (std::isnan(earned)) continue;
    if (leg.earlier < 0) {
      at_birth.add_bands(0, at_birth.draws.size(), digits, earned);
      continue;
    }
    TiltSums& own =
        sums[worth.tree.cell_of(&history.features[static_cast<std::size_t>(leg.earlier) * width])];
    const RateSums one{leg.weight, earned, earned * earned};
    own.legs += one;
    own.time += {leg.weight * leg.duration, earned * leg.duration, 0};
    if (leg.jump == 0) continue;
    const auto jump = static_cast<std::size_t>(leg.jump - 1);
    own.jumps[TiltLayout::factor(jump, leg.rate < divides_[jump])] += one;
    own.add_bands(model.tilts.first_draw[jump], model.tilts.first_draw[jump + 1], digits, earned);
  }
  at_birth.update(birth_);
  const CellTilts untilted = cells_.front();
  cells_.resize(sums.size());
  fit_below(worth.tree.root(), worth.tree, sums, untilted);
}

void TiltFit::find_divides(const WalkHistory& history) {
  std::vector<Interval> ranges(divides_.size(), {HUGE_VAL, 0});
  for (const WalkedLeg& leg : history.legs) {
    if (leg.jump == 0 || !(leg.rate > 0)) continue;
    Interval& range = ranges[static_cast<std::size_t>(leg.jump - 1)];
    range = {std::min(range.lower, leg.rate), std::max(range.upper, leg.rate)};
  }
  for (std::size_t jump = 0; const auto& [lower, upper] : ranges) {
    if (upper > 4 * lower && !model_->has_flowing_rate[jump])
      divides_[jump] = std::sqrt(lower) * std::sqrt(upper);
    ++jump;
  }
}

TiltFit::TiltSums TiltFit::sums_below(std::int32_t node, const WorthTree& tree,
                                      const std::vector<TiltSums>& sums) {
  if (node < 0) return sums[~static_cast<std::uint32_t>(node)];
  const WorthSplit& split = tree.splits[static_cast<std::size_t>(node)];
  TiltSums both = sums_below(split.below, tree, sums);
  both += sums_below(split.above, tree, sums);
  return both;
}

void TiltFit::fit_below(std::int32_t node, const WorthTree& tree, const std::vector<TiltSums>& sums,
                        CellTilts tilts) {
  sums_below(node, tree, sums).update(tilts);
  if (node < 0) {
    cells_[~static_cast<std::uint32_t>(node)] = std::move(tilts);
    return;
  }
  const WorthSplit& split = tree.splits[static_cast<std::size_t>(node)];
  fit_below(split.below, tree, sums, tilts);
  fit_below(split.above, tree, sums, std::move(tilts));
}

std::vector<double> TiltFit::table(const FailureAim& aim, const TiltCaution& caution) const {
  const TiltLayout& layout = model_->tilts;
  const auto jumps = static_cast<double>(std::max<std::size_t>(model_->random_jumps, 1));
  std::vector<double> table(layout.row(cells_.size()));
  table[TiltLayout::way] = static_cast<double>(aim.way);
  table[TiltLayout::counted_from] = aim.from;
  table[TiltLayout::least_rate] = aim.until > 0 ? caution.forced_jumps / aim.until / jumps : 0;
  table[TiltLayout::least_share] = caution.rate_share / jumps;
  std::ranges::copy(divides_, table.data() + TiltLayout::divide(0));
  for (std::size_t draw = 0; const BandChances& chances : birth_.chances)
    write_chances(
        chances,
        caution.birth_share / static_cast<double>(std::max<std::size_t>(layout.birth_draws, 3)),
        &table[layout.birth_draw(draw++)]);
  for (std::size_t cell = 0; const auto& [factors, chances] : cells_) {
    double* const row = table.data() + layout.row(cell++);
    std::ranges::copy(factors, row);
    for (std::size_t jump = 0; jump < layout.jumps(); ++jump) {
      const std::size_t first = layout.first_draw[jump], end = layout.first_draw[jump + 1];
      for (std::size_t draw = first; draw < end; ++draw)
        write_chances(chances[draw], caution.band_share / static_cast<double>(end - first),
                      row + layout.draw(draw));
    }
  }
  return table;
}

}  // namespace patina::detail::sampling
