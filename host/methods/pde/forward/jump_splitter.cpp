// A jump is worked out until it needs a draw, and then again for each value of that.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "host/base/sort_distinct.hpp"
#include "host/methods/pde/forward/branching.hpp"

namespace patina::detail::pde {
namespace {

/// A chance may pass 0 or 1 by this much.
constexpr double chance_rounding = 0x1p-20;

/// Beyond it a count is integrated over, unless the model is a chain.
constexpr double most_listed_mean = 200;

/// From so many nodes on, they crowd towards both tails.
constexpr std::uint64_t least_graded_nodes = 8;

constexpr double farthest_tail = 1e-13;
constexpr int turning_halvings = 20;

/// The share of a truncated law that lies between two values within its range.
double share_between(Law law, double low, double high) {
  const double whole = kept_share(law);
  law.truncation = {low, high};
  return kept_share(law) / whole;
}

}  // namespace

std::uint64_t cost_of_quantile(const Law& law) {
  return law.kind == LawKind::gamma || law.kind == LawKind::beta || law.kind == LawKind::poisson
             ? 250
             : 6;
}

void JumpSplitter::split(const LaidJump& jump, FixedRow row, const NodeShare& share,
                         Branches& outcomes) {
  jump_ = &jump, row_ = row, outcomes_ = &outcomes;
  most_outcomes_ = 64 * share.count + 2.0 * most_modes +
                   static_cast<double>(layout_.is_chain ? 0 : outcomes.size());
  values_.load(row);
  expand(row.back(), share);
}

/// False if a draw is still missing.
bool JumpSplitter::assign(StateRow into) {
  std::ranges::copy(row_, into.begin());
  for (const auto& [column, value] : jump_->assignments) {
    into[column] = values_(value) + 0.0;
    if (values_.missing_draw) return false;
  }
  return true;
}

void JumpSplitter::expand(double mass, const NodeShare& share) {
  std::optional<std::size_t> lapse;
  const bool is_whole = assign(trial_);
  for (const LaidLapse& check :
       is_whole ? std::span(jump_->lapses) : std::span<const LaidLapse>()) {
    if (values_.holds(check.happens) && !lapse) lapse = check.message;
  }
  if (!values_.missing_draw) return finish(mass, share, lapse);

  const std::size_t rule = *values_.missing_draw;
  const DrawRule& draw = layout_.draws[rule];
  const std::optional<Law> law = law_of(draw);
  if (!law) return finish(mass, share, jump_->message);
  if (draw.kind == DrawRule::bernoulli) {
    const double chance = std::clamp(law->parameters[0], 0.0, 1.0);
    take(rule, 0, 1 - chance, mass, share), take(rule, 1, chance, mass, share);
  } else if (draw.kind != DrawRule::offset && !is_random(*law)) {
    take(rule, support(*law).lower, 1, mass, share);
  } else if (draw.kind == DrawRule::compared) {
    over_cuts(rule, *law, mass, share);
  } else if (draw.kind == DrawRule::count &&
             (layout_.is_chain || law->parameters[0] <= most_listed_mean)) {
    over_counts(rule, *law, mass, share);
  } else if (const auto turn = draw.may_decide && draw.kind == DrawRule::continuous
                                   ? turning_point(rule, *law)
                                   : std::nullopt) {
    over_nodes(rule, *law, {{0, 1}, *turn}, mass, share),
        over_nodes(rule, *law, {*turn, {1, 0}}, mass, share);
  } else {
    over_nodes(rule, *law, {{0, 1}, {1, 0}}, mass, share);
  }
  values_.drawn[rule] = NAN;
}

void JumpSplitter::finish(double mass, const NodeShare& share, std::optional<std::size_t> lapse) {
  if (static_cast<double>(outcomes_->size()) > most_outcomes_ ||
      outcomes_->numbers.size() > 60'000'000)
    throw TooLarge("one instant has over 100,000 outcomes");
  for (const auto& [column, value] : jump_->assignments) {
    if (!lapse && !std::isfinite(trial_[column])) lapse = jump_->message;
  }
  const StateRow row =
      outcomes_->add(lapse ? row_ : trial_,
                     {share, {lapse ? BranchFate::lapsed : BranchFate::alive, lapse.value_or(0)}});
  row.back() = mass;
  layout_.sort_units(row);
}

void JumpSplitter::take(std::size_t rule, double value, double chance, double mass,
                        NodeShare share) {
  if (!(chance * mass > 0)) return;
  values_.drawn[rule] = std::isnan(value) ? HUGE_VAL : value;
  values_.forget(Pace::with_draws);
  share.count *= std::sqrt(chance);
  expand(mass * chance, share);
}

std::optional<Law> JumpSplitter::law_of(const DrawRule& rule) {
  Law law = rule.law;
  if (rule.kind == DrawRule::offset) return law;
  for (std::size_t i = 0; i < law.parameters.size(); ++i)
    law.parameters.at(i) = values_(rule.numbers[i]);
  law.truncation = {values_(rule.numbers[4]), values_(rule.numbers[5])};
  const auto [a, b, c, d] = law.parameters;
  if (rule.kind == DrawRule::bernoulli ? !(std::abs(a - 0.5) <= 0.5 + chance_rounding)
                                       : !makes_a_law(law))
    return std::nullopt;
  return law.kind == LawKind::gamma && a * b == 0 ? Law() : law;
}

/// Outwards from the likeliest count, by the ratio of each term to the next.
void JumpSplitter::over_counts(std::size_t rule, const Law& law, double mass,
                               const NodeShare& share) {
  const double mean = law.parameters[0], negligible = layout_.is_chain ? 1e-60 : 1e-12;
  const Range range = support(law);
  double first = std::clamp(std::floor(mean), range.lower, range.upper), term = 1;
  while (first > range.lower && term > negligible) term *= first-- / mean;
  std::vector<double> terms{term};
  double count = first;
  while (count < range.upper && (count + 1 <= mean || terms.back() > negligible)) {
    terms.push_back(terms.back() * mean / ++count);
    if (terms.size() > most_modes) throw TooLarge("a Poisson draw has over 100,000 values");
  }
  const double total = std::accumulate(terms.begin(), terms.end(), 0.0);
  for (const double own : terms) take(rule, first++, own / total, mass, share);
}

void JumpSplitter::over_cuts(std::size_t rule, const Law& law, double mass,
                             const NodeShare& share) {
  const Range range = support(law);
  std::vector<double> ends{range.lower, range.upper};
  for (const NodeId cut : layout_.draws[rule].cuts) {
    if (const double value = values_(cut); range.lower < value && value < range.upper)
      ends.push_back(value);
  }
  sort_distinct(ends);
  for (std::size_t i = 0; i + 1 < ends.size(); ++i) {
    const double inside = std::max(ends[i], -1e300) / 2 + std::min(ends[i + 1], 1e300) / 2;
    take(rule, inside, share_between(law, i == 0 ? law.truncation.lower : ends[i], ends[i + 1]),
         mass, share);
  }
}

double JumpSplitter::value_at(std::size_t rule, const Law& law, Tails tails) {
  values_.operations += cost_of_quantile(law);
  const double below = std::max(tails.below, 1e-300), above = std::max(tails.above, 1e-300);
  if (layout_.draws[rule].kind != DrawRule::offset) return quantile(law, below, above);
  return below < above ? below : -above;
}

void JumpSplitter::over_nodes(std::size_t rule, const Law& law, LawPart part, double mass,
                              NodeShare share) {
  const double whole = part.share(),
               offset = lattice.coordinate(share.first, share.axis, share.series);
  const std::uint64_t count = node_count(share.count * std::sqrt(whole));
  const auto graded = [count](std::uint64_t j) {
    const double x = static_cast<double>(j) / static_cast<double>(count);
    return count < least_graded_nodes ? x
                                      : (x * x * (3 - 2 * x) * 3 + x / static_cast<double>(count)) /
                                            (3 + 1 / static_cast<double>(count));
  };
  ++share.axis;
  for (std::uint64_t j = 0; j < count; ++j, ++share.first) {
    // A lone node is folded, so that the lattice sees a periodic function.
    const double within = count == 1 ? 1 - std::abs(2 * offset - 1) : mirrored(j, offset);
    const double low = graded(j), width = graded(j + 1) - low, place = low + width * within;
    share.count = 1 / std::sqrt(whole * width);
    take(rule,
         value_at(rule, law,
                  {part.low.below + whole * place, part.high.above + whole * (1 - place)}),
         whole * width, mass, share);
  }
}

/// A hash of the mode and the fate that a value of the draw leads to, if no other draw is missing.
std::optional<std::uint64_t> JumpSplitter::verdict_at(std::size_t rule, double value) {
  values_.drawn[rule] = value;
  values_.forget(Pace::with_draws);
  if (!assign(trial_)) return std::nullopt;
  after_.load(trial_);
  const BranchFate fate = fate_of(layout_, after_);
  std::uint64_t verdict = fate.kind + 4 * fate.cause;
  for (const auto& [column, formula] : jump_->assignments) {
    if (!layout_.columns[column].is_continuous && fate.kind == BranchFate::alive)
      verdict = (std::rotl(verdict, 23) ^ std::bit_cast<std::uint64_t>(trial_[column])) *
                0x9E37'79B9'7F4A'7C15;
  }
  return verdict;
}

/// Where a draw begins to cause a failure, or another mode. Each side then gets its own nodes, so
/// that a rare shock is not missed. Any point would be right, so it need not be exact.
std::optional<Tails> JumpSplitter::turning_point(std::size_t rule, const Law& law) {
  const Law& known = reach_.first;
  if (known.kind != law.kind || known.parameters != law.parameters ||
      known.truncation != law.truncation || known.table != law.table)
    reach_ = {law, {quantile(law, farthest_tail), quantile(law, 1 - farthest_tail, farthest_tail)}};
  auto [low, high] = reach_.second;
  const auto at_top = verdict_at(rule, high);
  if (!at_top || verdict_at(rule, low) == at_top) return std::nullopt;
  const bool spans_decades = law.kind == LawKind::lognormal && low > 0;
  for (int i = 0; i < turning_halvings; ++i) {
    const double middle = spans_decades ? std::sqrt(low) * std::sqrt(high) : (low + high) / 2;
    (verdict_at(rule, middle) == at_top ? high : low) = middle;
  }
  values_.operations += cost_of_quantile(law);
  return tails_at(law, high);
}

}  // namespace patina::detail::pde
