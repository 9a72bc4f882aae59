#include "host/methods/maintenance/cell_problem.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/sort_distinct.hpp"

namespace patina::detail {
namespace {

/// Levels are spread evenly over the damage, and as many again over the time.
constexpr std::size_t even_levels = 24;
constexpr std::size_t most_corners = 64;
constexpr std::size_t most_choices = 2 * even_levels + most_corners + 2;

/// Of the damage at failure. It leaves single precision room to stop before it.
constexpr float safety_margin = 1e-4F;

/// Where no sampled stay tells two choices apart, the higher reward wins, and then the later.
constexpr double tie_weight = 1e-6;

std::vector<float> grid_point(const StayLog& log, std::size_t first_row, std::size_t count) {
  std::vector<float> point(log.dimension);
  for (std::size_t axis = 0; axis < log.dimension; ++axis) {
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) sum += log.state(first_row + i)[axis];
    point[axis] = static_cast<float>(sum / static_cast<double>(count));
  }
  point.front() = log.mode(first_row);  // a mode too rare to have a grid joins another's
  return point;
}

/// Those above `lowest`: the corners, an even spread, and where the grid point is after `delays`.
std::vector<float> levels_for(const StoppingProblem& problem, std::span<const float> point,
                              std::vector<double> delays, float lowest, float highest) {
  std::vector<float> levels = problem.corners;
  problem.model.damages_after(point, delays);
  for (std::size_t i = 0; i < even_levels; ++i) {
    levels.push_back(std::lerp(lowest, highest, static_cast<float>(i + 1) / (even_levels + 1)));
    levels.push_back(static_cast<float>(delays[i]));
  }
  std::erase_if(levels, [&](float at) { return !(at > lowest && at <= problem.last_level); });
  sort_distinct(levels);
  return levels;
}

/// Of the parabola through three points, of which the middle one is above the last and not below
/// the first.
double summit(std::array<double, 2> before, std::array<double, 2> at, std::array<double, 2> after) {
  const double rise = (at[1] - before[1]) / (at[0] - before[0]);
  const double fall = (at[1] - after[1]) / (after[0] - at[0]);
  return std::lerp(before[0] + at[0], at[0] + after[0], rise / (rise + fall)) / 2;
}

}  // namespace

StoppingProblem::StoppingProblem(const Degradation& degradation, const Grid& states,
                                 const Maintenance& maintenance, RuleKind rule)
    : model(degradation), grid(states), terms(maintenance), kind(rule) {
  float worst = -HUGE_VALF;
  for (const SampledStay& stay : grid.stays.stays) {
    if (stay.next == SampledStay::failed) worst = std::max(worst, stay.peak_damage);
  }
  for (const SampledStay& stay : grid.stays.stays) {
    if (std::isfinite(worst))
      worst = std::max(worst, stay.peak_damage);  // failure may have other causes
  }
  if (std::isfinite(worst)) last_level = worst - safety_margin * std::abs(worst);

  const auto& knots = terms.reward;
  const auto slope_before = [&](std::size_t i) {
    if (i == 0 || i == knots.size()) return 0.0;
    return (knots[i][1] - knots[i - 1][1]) / (knots[i][0] - knots[i - 1][0]);
  };
  for (std::size_t i = 0; i < knots.size(); ++i) {
    if (slope_before(i) > slope_before(i + 1) && knots[i][0] < last_level)
      corners.push_back(static_cast<float>(knots[i][0]));
  }
  std::ranges::stable_sort(corners, std::greater(), [&](float at) { return terms.reward_at(at); });
  corners.resize(std::min(corners.size(), most_corners - 1));
  if (std::isfinite(last_level)) corners.push_back(last_level);
}

CellProblem::CellProblem(const StoppingProblem& problem, std::size_t cell, RuleKind kind)
    : kind_(kind) {
  const std::size_t first_row = problem.grid.first_row[cell];
  stays_ = std::span(problem.grid.stays.stays)
               .subspan(first_row, problem.grid.first_row[cell + 1] - first_row);
  if (stays_.empty()) return;
  list_choices(problem, first_row);
  for (std::size_t i = 0; i < stays_.size(); ++i) add_stay(problem, first_row + i);
}

void CellProblem::list_choices(const StoppingProblem& problem, std::size_t first_row) {
  const StayLog& log = problem.grid.stays;
  float lowest = HUGE_VALF, highest = -HUGE_VALF, longest = 0;
  for (std::size_t i = 0; i < stays_.size(); ++i) {
    lowest = std::min(lowest, log.damage(first_row + i));
    highest = std::max(highest, stays_[i].peak_damage);
    longest = std::max(longest, stays_[i].length);
    is_still_ = is_still_ && stays_[i].peak_damage <= log.damage(first_row + i);
  }
  const std::vector<float> point = grid_point(log, first_row, stays_.size());
  const double worthwhile = std::min<double>(longest, 4 / problem.terms.discount_rate);
  std::vector<double> delays;
  for (std::size_t i = 1; i <= even_levels; ++i)
    delays.push_back(worthwhile * static_cast<double>(i) / (even_levels + 1));
  const auto add = [&](CellAnswer answer, double damage) {
    choices_.push_back({answer, tie_weight * problem.terms.reward_at(damage)});
  };
  add({.level = -HUGE_VALF}, lowest);

  if (kind_ == RuleKind::projection && is_still_ && problem.model.ages_unseen()) {
    for (const double delay : delays) add({.delay = static_cast<float>(delay)}, lowest);
  } else {
    const std::vector<float> levels = levels_for(problem, point, delays, lowest, highest);
    const auto ahead = std::ranges::upper_bound(levels, point[1]);
    delays.assign(ahead, levels.end());
    if (kind_ == RuleKind::projection) problem.model.delays_to(point, delays);
    for (auto level = levels.begin(); level != levels.end(); ++level) {
      if (kind_ == RuleKind::flow) {
        add({.level = *level}, *level);
        choices_.back().is_smooth = std::ranges::count(problem.corners, *level) == 0;
      } else if (level >= ahead) {
        add({.delay = static_cast<float>(delays.begin()[level - ahead])}, *level);
      }
    }
  }
  choices_.push_back({{}, 0});
}

void CellProblem::add_stay(const StoppingProblem& problem, std::size_t row) {
  const Degradation& model = problem.model;
  const Grid& grid = problem.grid;
  const Maintenance& terms = problem.terms;
  const SampledStay& stay = grid.stays.stays[row];
  const double damage = grid.stays.damage(row);
  std::size_t first = 0;
  for (; choices_[first].answer.level <= damage; ++first) {
    choices_[first].earned += terms.reward_at(damage);
    choices_[first].earned_at_once += terms.reward_at(damage);
    ++choices_[first].ended_at_once;
  }

  std::array<double, most_choices> damages{}, delays{};
  std::size_t count = 0;
  for (;; ++count) {
    const auto [level, delay] = choices_[first + count].answer;
    if (!(level <= stay.peak_damage || delay < stay.length)) break;
    damages[count] = delays[count] = kind_ == RuleKind::flow ? level : delay;
  }
  if (kind_ == RuleKind::projection) {
    model.damages_after(grid.stays.state(row), std::span(damages).first(count));
  } else if (terms.discount_rate > 0) {
    model.delays_to(grid.stays.state(row), std::span(delays).first(count));
  }
  const auto discount = [&](double delay) {
    return std::exp(-problem.terms.discount_rate * std::min<double>(delay, stay.length));
  };
  for (std::size_t i = 0; i < count; ++i)
    choices_[first + i].earned += discount(delays[i]) * terms.reward_at(damages[i]);
  prospects_.push_back({discount(stay.length),
                        static_cast<float>(terms.reward_at(stay.next_damage)),
                        static_cast<std::uint32_t>(first + count)});
}

CellValue CellProblem::solve(const CellValues& later) const {
  if (stays_.empty()) return {{.level = -HUGE_VALF}};
  std::array<double, most_choices> freed{};  // by the stays that a choice is the first not to end
  for (std::size_t i = 0; i < stays_.size(); ++i) {
    const auto& [discount, next_reward, ended_by] = prospects_[i];
    freed[ended_by] += discount * later.after(stays_[i], next_reward);
  }

  const auto stays = static_cast<double>(stays_.size());
  std::array<double, most_choices> totals{};
  std::size_t best = 0;
  double carried = 0;
  const auto score = [&](std::size_t i) { return totals[i] / stays + choices_[i].preference; };
  for (std::size_t i = 0; i < choices_.size(); ++i) {
    carried += freed[i];
    totals[i] = choices_[i].earned + carried;
    if (score(i) >= score(best)) best = i;
  }

  const Choice& choice = choices_[best];
  const double waiting = stays - static_cast<double>(choice.ended_at_once);
  CellValue value{
      choice.answer,
      waiting > 0 ? (totals[best] - choice.earned_at_once) / waiting : totals[best] / stays,
      totals[best] / stays};
  if (choice.is_smooth && best > 1 && best + 2 < choices_.size()) {
    const auto point = [&](std::size_t i) {
      return std::array<double, 2>{choices_[i].answer.level, score(i)};
    };
    value.answer.level = static_cast<float>(summit(point(best - 1), point(best), point(best + 1)));
  }
  return value;
}

}  // namespace patina::detail
