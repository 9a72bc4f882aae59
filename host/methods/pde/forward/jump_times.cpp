#include "host/methods/pde/forward/jump_times.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail::pde {
namespace {

/// At the end of a law's range.
constexpr double certain_hazard = 700;

/// Of a particle's nodes, for a source however unlikely. A second fault during a repair is rare,
/// and yet may decide the life.
constexpr double rivals_share = 0.125;

/// Each source competes with so many nodes, and with more the rarer one is that may lead to a
/// failure.
constexpr double fewest_contending = 6, most_contending = 40;

/// Of the lattice. The earlier ones, which are more even, are for the nodes that jump.
constexpr std::uint32_t first_contending_axis = 16;

double cumulative_hazard(const Law& law, double age) {
  const auto [below, above] = tails_at(law, age);
  return below < 0.5 ? -std::log1p(-below) : std::min(-std::log(above), certain_hazard);
}

/// Divides the chance 1 - exp(-hazard) by equal parts of the root of the survival probability, so
/// that the late jumps are not left to one node. Gives `take` each part's number, node and size.
template <class Take>
void divide_chance(double hazard, std::uint64_t count, double offset, Take take) {
  const double reach = -std::expm1(-hazard / 2);
  double before = 0;
  for (std::uint64_t j = 0; j < count; ++j) {
    const double part = reach * static_cast<double>(j + 1) / static_cast<double>(count),
                 after = part * (2 - part);
    take(j, std::lerp(before, after, mirrored(j, offset)), after - before);
    before = after;
  }
}

}  // namespace

void JumpTimes::restart(std::uint64_t rank, const ShiftedLattice& lattice) {
  rank_ = rank, lattice_ = lattice;
  kept_ = 1, shed_ = 0;
}

double JumpTimes::begin_stretch(FixedRow row, StateEvaluator& values, double most_hazard) {
  start_ = row[0];
  sources_.assign(1, {});
  double first = HUGE_VAL;
  for (const JumpFamily& family : layout_.ageing) {
    layout_.each_distinct(family, row, [&](const LaidJump& jump, double units) {
      const double age = values(jump.trigger);
      if (age < 0) return true;
      // A clock that rounding has taken to the end of its range must still fire.
      const double past = std::min(cumulative_hazard(*jump.delay, age), certain_hazard - 100);
      first = std::min(
          first, time_at(sources_.emplace_back(JumpSource{&jump, units, age, past}), most_hazard));
      return true;
    });
  }
  return std::max(first, start_ * (1 + 10 * same_instant));
}

double JumpTimes::hazard_at(const JumpSource& source, double time) {
  if (source.jump == nullptr) return flow_.hazard_at(time);
  const Law& law = *source.jump->delay;
  operations += 4 + cost_of_quantile(law) / 8;
  return source.units *
         std::max(cumulative_hazard(law, source.age + (time - start_)) - source.past_hazard, 0.0);
}

double JumpTimes::time_at(const JumpSource& source, double hazard) {
  if (source.jump == nullptr) return sources_.size() > 1 ? flow_.time_at(hazard) : NAN;
  const Law& law = *source.jump->delay;
  const double whole = source.past_hazard + hazard / source.units;
  operations += 4 + cost_of_quantile(law);
  return start_ + std::max(quantile(law, -std::expm1(-whole), std::exp(-whole)) - source.age, 0.0);
}

double JumpTimes::clocks_hazard(double time) {
  double sum = 0;
  for (const JumpSource& source : std::span(sources_).subspan(1)) sum += hazard_at(source, time);
  return sum;
}

void JumpTimes::add_nodes(std::size_t number, std::uint32_t axis, double least, NodeShare& share) {
  const JumpSource& source = sources_[number];
  const auto first_draw = static_cast<std::uint32_t>(share.axis + sources_.size() - 1);
  const double whole = -std::expm1(-source.hazard);
  double alive = 1, low = 0;
  for (auto cut = cuts_.begin(); low < source.hazard; ++share.series) {
    const double high = cut != cuts_.end()
                            ? std::clamp(hazard_at(source, *cut++), low, source.hazard)
                            : source.hazard;
    const double chance = alive * -std::expm1(low - high);
    if (chance > 0) {
      const double shed = shed_ + kept_ * -std::expm1(-high);
      const std::uint64_t count = node_count(
          std::max(share.count * kept_ * chance / std::sqrt(shed), least * chance / whole));
      divide_chance(high - low, count, lattice_.coordinate(rank_, axis, share.series),
                    [&](std::uint64_t j, double place, double part) {
                      const double hazard = std::min(low - std::log1p(-place), high);
                      nodes_.push_back({time_at(source, hazard),
                                        hazard,
                                        alive * part,
                                        number,
                                        {1, share.first + j, first_draw, share.series}});
                    });
    }
    alive *= std::exp(low - high), low = high;
  }
}

/// Each source's nodes are a discrete law, and the first of these independent times wins. So no
/// mass is made or lost.
void JumpTimes::let_compete() {
  operations += 4 * nodes_.size();
  std::ranges::stable_sort(nodes_, {}, &JumpNode::time);
  for (JumpNode& node : nodes_) {
    double& own = sources_[node.source].survival;
    own = std::max(own - node.chance, 0.0);
    for (const JumpSource& other : sources_)
      node.chance *= &other.survival == &own ? 1 : other.survival;
  }
}

/// Nodes are cheap until they jump. So few are kept of those that competed, and between two
/// landmarks they keep the whole chance that their source has won.
void JumpTimes::keep_few(std::size_t number, std::uint32_t axis, double hazard, NodeShare& share) {
  own_.clear();
  double won = 0;
  for (const JumpNode& node : contenders_) {
    if (node.source == number && node.chance > 0) won += own_.emplace_back(node).chance;
  }
  const double density =
      std::max(1 / std::sqrt(shed_ + kept_ * -std::expm1(-hazard)), rivals_share / won);
  for (auto first = own_.begin(), end = first; first != own_.end(); first = end, ++share.series) {
    const auto landmark = std::ranges::lower_bound(landmarks_, first->time);
    double chance = 0;
    for (; end != own_.end() && (landmark == landmarks_.end() || end->time <= *landmark); ++end)
      chance += end->chance;
    const std::uint64_t count = node_count(share.count * kept_ * chance * density);
    if (2 * count > static_cast<std::uint64_t>(end - first)) {
      nodes_.insert(nodes_.end(), first, end);
      continue;
    }
    const double grading = hazard * chance / won, scale = chance / -std::expm1(-grading);
    double passed = 0;
    divide_chance(grading, count, lattice_.coordinate(rank_, axis, share.series),
                  [&](std::uint64_t j, double place, double part) {
                    while (first + 1 != end && passed + first->chance < scale * place)
                      passed += (first++)->chance;
                    JumpNode& node = nodes_.emplace_back(*first);
                    node.chance = scale * part;
                    node.share.first = share.first + j, node.share.series = share.series;
                  });
  }
}

/// The likeliest source comes last, and is also cut at the others' nodes. Its survival is then
/// exact there, as a rare cause needs it to be.
std::span<const JumpNode> JumpTimes::nodes(double stop, NodeShare& share) {
  nodes_.clear();
  double total = 0;
  for (JumpSource& source : sources_) {
    source.hazard =
        source.jump == nullptr ? std::max(flow_.hazard(), 0.0) : hazard_at(source, stop);
    total += source.hazard;
  }
  cuts_.assign(std::ranges::upper_bound(landmarks_, start_ * (1 + same_instant)),
               std::ranges::upper_bound(landmarks_, std::max(stop, start_ * (1 + same_instant))));
  const auto likeliest = static_cast<std::size_t>(
      std::ranges::max_element(sources_, {}, &JumpSource::hazard) - sources_.begin());
  double rarest = total;
  for (const JumpSource& source : sources_)
    rarest = source.hazard > 0 ? std::min(rarest, source.hazard) : rarest;
  if (std::ranges::count(sources_, 0.0, &JumpSource::hazard) + 1 >= std::ssize(sources_)) {
    add_nodes(likeliest, 0, 0, share);
  } else {
    const double for_rarity =
        layout_.failures.empty() ? 0 : std::min(4 * std::sqrt(total / rarest), most_contending);
    const double least =
        std::max({fewest_contending, for_rarity, rivals_share * share.count * kept_});
    for (std::uint32_t number = 0; number < sources_.size(); ++number) {
      if (number != likeliest) add_nodes(number, first_contending_axis + 1 + number, least, share);
    }
    for (const JumpNode& node : nodes_) cuts_.push_back(node.time);
    std::ranges::sort(cuts_);
    add_nodes(likeliest, first_contending_axis, least, share);
    let_compete();
    contenders_.swap(nodes_), nodes_.clear();
    for (std::uint32_t number = 0, axis = 1; number < sources_.size(); ++number)
      keep_few(number, number == likeliest ? 0 : axis++, total, share);
  }
  shed_ += kept_ * -std::expm1(-total), kept_ *= std::exp(-total);
  return nodes_;
}

}  // namespace patina::detail::pde
