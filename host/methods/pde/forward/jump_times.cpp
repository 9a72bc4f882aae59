#include "host/methods/pde/forward/jump_times.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail::pde {
namespace {

/// At the end of a law's range.
constexpr double certain_hazard = 700;

double cumulative_hazard(const Law& law, double age) {
  const auto [below, above] = tails_at(law, age);
  return below < 0.5 ? -std::log1p(-below) : std::min(-std::log(above), certain_hazard);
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

/// Between two cuts there is a node in each of equal parts of the root of the survival probability,
/// so that the late jumps are not left to one.
void JumpTimes::add_nodes(std::size_t number, std::uint32_t axis, NodeShare& share) {
  const JumpSource& source = sources_[number];
  const auto first_draw = static_cast<std::uint32_t>(share.axis + sources_.size() - 1);
  double alive = 1, low = 0;
  for (auto cut = cuts_.begin(); low < source.hazard; ++share.series) {
    const double high = cut != cuts_.end()
                            ? std::clamp(hazard_at(source, *cut++), low, source.hazard)
                            : source.hazard;
    const double chance = alive * -std::expm1(low - high);
    if (chance > 0) {
      const double shed = shed_ + kept_ * -std::expm1(-high);
      const std::uint64_t count = node_count(share.count * kept_ * chance / std::sqrt(shed));
      const double offset = lattice_.coordinate(rank_, axis, share.series);
      const double reach = -std::expm1((low - high) / 2);
      double before = 0;
      for (std::uint64_t j = 0; j < count; ++j) {
        const double part = reach * static_cast<double>(j + 1) / static_cast<double>(count),
                     after = part * (2 - part);
        const double hazard =
            std::min(low - std::log1p(-std::lerp(before, after, mirrored(j, offset))), high);
        nodes_.push_back({time_at(source, hazard),
                          hazard,
                          alive * (after - before),
                          number,
                          {1, share.first + j, first_draw, share.series}});
        before = after;
      }
    }
    alive *= std::exp(low - high), low = high;
  }
}

/// Each source's nodes are a discrete law, and the first of these independent times wins. So no
/// mass is made or lost.
void JumpTimes::let_compete() {
  std::ranges::stable_sort(nodes_, {}, &JumpNode::time);
  for (JumpNode& node : nodes_) {
    double& own = sources_[node.source].survival;
    own = std::max(own - node.chance, 0.0);
    for (const JumpSource& other : sources_)
      node.chance *= &other.survival == &own ? 1 : other.survival;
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
  for (std::size_t number = 0, axis = 1; number < sources_.size(); ++number) {
    if (number != likeliest) add_nodes(number, static_cast<std::uint32_t>(axis++), share);
  }
  const bool has_rivals = !nodes_.empty();
  for (const JumpNode& node : nodes_) cuts_.push_back(node.time);
  std::ranges::sort(cuts_);
  add_nodes(likeliest, 0, share);
  if (has_rivals) let_compete();
  shed_ += kept_ * -std::expm1(-total), kept_ *= std::exp(-total);
  return nodes_;
}

}  // namespace patina::detail::pde
