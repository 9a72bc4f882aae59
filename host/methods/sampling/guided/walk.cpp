#include "host/methods/sampling/guided/walk.hpp"

#include <array>

namespace patina::detail::sampling {
namespace {

constexpr double most_copies = 512, least_novel_weight = 1e-40;
constexpr std::size_t novelty_bins = 8;

class PopulationWalk {
 public:
  PopulationWalk(Population& members, const GuidedLegs& model, const Guide& guide,
                 std::size_t roots, std::uint64_t seed, WalkHistory* history)
      : members_(members),
        model_(model),
        guide_(guide),
        roots_(static_cast<double>(roots)),
        seed_(seed),
        history_(history),
        width_(1 + model.model.state.others.size()),
        walkers_(roots) {
    for (std::uint32_t root = 0; WalkerState & walker : walkers_) walker.root = root++;
    outcome_.by_way.resize(model.ways);
  }

  WalkOutcome run() {
    members_.set_table(model_.tilts.first, guide_.tilts);
    members_.start(walkers_.size());
    for (std::uint64_t leg = 0; !walkers_.empty(); ++leg) {
      const std::uint64_t seed = mixed(seed_, leg);
      members_.advance({{seed, guide_.aim.until}});
      outcome_.legs += walkers_.size();
      read_columns();
      take_ends();
      resample(claims(), seed);
    }
    return std::move(outcome_);
  }

 private:
  struct WalkerState {
    double weight = 1, time = 0;
    std::uint32_t root = 0;
    std::int32_t last_leg = -1;
  };

  const std::vector<double>& read(std::size_t column, std::vector<double>& values) {
    values.resize(walkers_.size());
    members_.read(column, values);
    return values;
  }

  void read_columns() {
    read(end_time, times_), read(end_cause, causes_), read(note_ratio, ratios_);
    read(note_margin, margins_), read(note_way, ways_);
    features_.resize(walkers_.size() * width_);
    const StateColumns& state = model_.model.state;
    for (std::size_t i = width_; i-- > 0;) {
      read(i == 0 ? state.time : state.others[i - 1], clock_);
      for (std::size_t row = 0; row < clock_.size(); ++row) {
        const bool is_known = times_[row] == paused_time && !std::isnan(clock_[row]);
        features_[row * width_ + i] =
            is_known ? static_cast<float>(std::clamp(clock_[row], -1e37, 1e37)) : 0;
      }
    }
  }

  void note_undefined(std::size_t row, double weight) {
    outcome_.undefined += weight;
    if (!(weight > outcome_.heaviest_undefined)) return;
    outcome_.heaviest_undefined = weight;
    std::vector<double> column;
    outcome_.undefined_end.clear();
    for (std::size_t i = 0; i < model_.end_width && model_.describe_fault; ++i)
      outcome_.undefined_end.push_back(read(i, column)[row]);
  }

  /// Weighs each member, and leaves the rows of those that go on in `paused_`.
  void take_ends() {
    if (history_ != nullptr) note_legs();
    paused_.clear();
    for (std::uint32_t row = 0; row < walkers_.size(); ++row) {
      WalkerState& walker = walkers_[row];
      const double time = times_[row], before = walker.weight;
      const bool has_paused = time == paused_time;
      const bool is_undefined = !has_paused && (time < 0 || causes_[row] == fault_cause);
      walker.weight *= std::isfinite(ratios_[row]) ? ratios_[row] : is_undefined ? 1 : 0;
      margins_[row] = is_undefined || std::isnan(margins_[row])
                          ? 1e37
                          : static_cast<float>(std::min(margins_[row], 1e37));
      const bool has_failed = !is_undefined && !has_paused && guide_.aim.from < time &&
                              time <= guide_.aim.until && walker.weight > 0;
      const auto way = has_failed ? static_cast<std::size_t>(ways_[row]) : 0;
      if (has_failed) outcome_.by_way[way].add(walker.weight);
      if (is_undefined) {
        note_undefined(row, walker.weight);
      } else if (has_paused) {
        paused_.push_back(row);
      } else if (has_failed && (guide_.aim.counted_ways >> way & 1) != 0) {
        margins_[row] = failed_margin;
        outcome_.failures.push_back(
            {time, walker.weight, walker.root, static_cast<std::uint32_t>(causes_[row])});
      }
      if (!has_paused && margins_[row] <= guide_.level) arrived_ += walker.weight;
      if (history_ == nullptr) continue;
      const double now = has_paused ? clock_[row] : std::clamp(time, walker.time, guide_.aim.until);
      history_->legs.push_back({walker.last_leg, static_cast<std::int32_t>(jumps_[row]), before,
                                walker.weight, now - walker.time, rates_[row],
                                static_cast<float>(margins_[row]), has_paused});
      walker.time = now, walker.last_leg = static_cast<std::int32_t>(history_->legs.size() - 1);
    }
  }

  void note_legs() {
    read(note_jump, jumps_);
    history_->features.insert(history_->features.end(), features_.begin(), features_.end());
    const std::size_t first = history_->bands.size(), columns = model_.band_columns;
    history_->bands.resize(first + walkers_.size() * columns);
    for (std::size_t i = 0; i < columns; ++i) {
      for (std::size_t row = 0; const double digits : read(note_bands + i, rates_))
        history_->bands[first + row++ * columns + i] = digits;
    }
    read(note_rate, rates_);
  }

  /// The copies that each paused member is worth. With those that have arrived, they add up to the
  /// roots.
  std::vector<double> claims() {
    std::vector<double> claims;
    claims.reserve(paused_.size());
    cells_.assign(walkers_.size(), 0);
    double sum = 0;
    for (const std::uint32_t row : paused_) {
      const std::size_t cell = guide_.tree.cell_of(&features_[row * width_]);
      cells_[row] = static_cast<double>(cell);
      sum += claims.emplace_back(walkers_[row].weight *
                                 (margins_[row] <= guide_.level ? 1 : guide_.tree.worth[cell]));
    }
    scale_ = sum > 0 ? roots_ / (sum + arrived_) : 0;
    for (double& claim : claims) claim *= scale_;
    if (guide_.steering.novelty > 0 && sum > 0)
      favour_novelty(guide_.steering.novelty * sum * scale_, claims);
    return claims;
  }

  /// So many copies are shared evenly among the bins of each feature but the time, however light
  /// their members are. They explore what the guide does not know.
  void favour_novelty(double copies, std::vector<double>& claims) const {
    std::vector<double> shares(paused_.size());
    std::vector<std::uint8_t> bins(paused_.size());
    double occupied = 0;
    for (std::size_t feature = 1; feature < width_; ++feature) {
      const auto value = [&](std::uint32_t row) { return features_[row * width_ + feature]; };
      float low = HUGE_VALF, high = -HUGE_VALF;
      for (const std::uint32_t row : paused_)
        low = std::min(low, value(row)), high = std::max(high, value(row));
      const float scale = (novelty_bins - 0.01F) / (high - low);
      if (!std::isnormal(scale)) continue;
      std::array<double, novelty_bins> weights{};
      for (std::size_t i = 0; const std::uint32_t row : paused_)
        weights[bins[i++] = static_cast<std::uint8_t>((value(row) - low) * scale)] +=
            walkers_[row].weight;
      for (double& weight : weights) {
        occupied += weight > least_novel_weight ? 1 : 0;
        weight = weight > least_novel_weight ? 1 / weight : 0;
      }
      for (std::size_t i = 0; i < shares.size(); ++i)
        shares[i] = std::max(shares[i], walkers_[paused_[i]].weight * weights[bins[i]]);
    }
    for (std::size_t i = 0; i < shares.size() && occupied > 0; ++i)
      claims[i] = std::max(claims[i], shares[i] * copies / occupied);
  }

  /// A member has as many copies as it claims, on average, and they share its weight.
  void resample(const std::vector<double>& claims, std::uint64_t seed) {
    const auto [least, most, novelty, least_survival] = guide_.steering;
    parents_.clear(), next_.clear();
    for (std::size_t i = 0; const std::uint32_t row : paused_) {
      const double claim = claims[i++];
      WalkerState copy = walkers_[row];
      const double survival = std::max(claim / std::min(2 * least, 1.0),
                                       std::min(copy.weight * scale_, least_survival));
      const double copies = claim < least  ? survival
                            : claim > most ? std::min(claim, most_copies)
                                           : 1;
      auto count = std::size_t{1};
      if (copies != 1) {
        count = static_cast<std::size_t>(copies +
                                         static_cast<double>(mixed(seed, row) >> 11) * 0x1p-53);
        if (count > 0) copy.weight /= copies;
      }
      for (; count > 0; --count) parents_.push_back(row), next_.push_back(copy);
    }
    members_.write(model_.cell_column, cells_);
    members_.resample(parents_);
    walkers_.swap(next_);
  }

  Population& members_;
  const GuidedLegs& model_;
  const Guide& guide_;
  const double roots_;
  const std::uint64_t seed_;
  WalkHistory* const history_;
  const std::size_t width_;  ///< of the features
  std::vector<WalkerState> walkers_, next_;
  std::vector<double> times_, causes_, ratios_, margins_, ways_, jumps_, rates_, clock_, cells_;
  std::vector<float> features_;
  std::vector<std::uint32_t> paused_, parents_;
  double arrived_ = 0;  ///< the weight of those that have ended at the guide's goal
  double scale_ = 0;    ///< of the claims
  WalkOutcome outcome_;
};

}  // namespace

void WalkHistory::append(const WalkHistory& other) {
  const auto offset = static_cast<std::int32_t>(legs.size());
  for (WalkedLeg leg : other.legs) {
    leg.earlier += leg.earlier >= 0 ? offset : 0;
    legs.push_back(leg);
  }
  bands.insert(bands.end(), other.bands.begin(), other.bands.end());
  features.insert(features.end(), other.features.begin(), other.features.end());
}

WalkOutcome walk(Population& members, const GuidedLegs& model, const Guide& guide,
                 std::size_t roots, std::uint64_t seed, WalkHistory* history) {
  return PopulationWalk(members, model, guide, roots, seed, history).run();
}

}  // namespace patina::detail::sampling
