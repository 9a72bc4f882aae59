// Finds what the life that is left to a member depends on, by regression on a pilot.
#include "host/methods/sampling/array/sort_plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/engine/pilot.hpp"

namespace patina::detail::sampling {
namespace {

constexpr std::size_t most_pilot_values = 1 << 20, most_pilot_states = 1 << 14;
constexpr std::size_t most_modes = 6, most_other_columns = 8,
                      most_life_terms = SortAxis::max_terms - 1;
constexpr double widest_mode = 16;

/// A column must explain this share of the variance, and so many times what chance would.
constexpr double least_share_explained = 0.002, least_significance = 20;

using PilotColumn = std::vector<double>;

/// States that members were in, by column, with the leg and the life left of each.
struct PilotStates {
  std::vector<std::size_t> columns;
  std::vector<PilotColumn> values;
  std::vector<std::size_t> groups{};
  PilotColumn life_left{};

  PilotStates(const LegModel& model, Population& members, std::size_t paths, double horizon)
      : columns(model.state.others), values(columns.size() + 1) {
    columns.push_back(model.state.time);
    std::vector<std::size_t> path_of_row(paths), path_of_state;
    std::iota(path_of_row.begin(), path_of_row.end(), 0);
    PilotColumn lives(paths), times, read;
    members.start(paths);
    const std::size_t room = std::min(most_pilot_states, most_pilot_values / columns.size());
    for (std::uint64_t leg = 0; members.size() > 0 && leg <= model.most_legs;
         ++leg, members.sort({})) {
      members.advance({{mixed(pilot_seed, leg), horizon}});
      times.resize(members.size()), read.resize(members.size());
      members.read(end_time, times);
      // Of a long life, later legs show ever fewer members.
      const std::size_t shown = std::min(times.size(), (room - groups.size()) / (12 + leg / 4));
      for (std::size_t i = 0; i < columns.size() && shown > 1; ++i) {
        members.read(columns[i], std::span(read).first(shown));
        for (std::size_t row = 0; row < shown; ++row) {
          if (times[row] == paused_time) values[i].push_back(read[row]);
        }
      }
      std::size_t kept = 0;
      for (std::size_t row = 0; row < times.size(); ++row) {
        const std::size_t path = path_of_row[row];
        lives[path] = std::clamp(times[row], 0.0, horizon);
        if (times[row] != paused_time) continue;
        if (row < shown && shown > 1) groups.push_back(leg), path_of_state.push_back(path);
        path_of_row[kept++] = path;
      }
    }
    for (std::size_t i = 0; i < groups.size(); ++i)
      life_left.push_back(std::max(lives[path_of_state[i]] - values.back()[i], 0.0));
  }
};

double dot(const PilotColumn& a, const PilotColumn& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::size_t count_groups(const std::vector<std::size_t>& groups) {
  return std::ranges::max(groups) + 1;
}

/// Less the mean of its group.
PilotColumn within_groups(PilotColumn series, const std::vector<std::size_t>& groups) {
  PilotColumn sums(count_groups(groups)), counts(sums.size());
  for (std::size_t i = 0; i < series.size(); ++i) sums[groups[i]] += series[i], ++counts[groups[i]];
  for (std::size_t i = 0; i < series.size(); ++i) series[i] -= sums[groups[i]] / counts[groups[i]];
  return series;
}

/// Empty unless it is a mode: whole numbers, which lie close together within each group.
std::vector<std::size_t> groups_split_by(const PilotColumn& column,
                                         const std::vector<std::size_t>& groups) {
  std::map<std::pair<std::size_t, double>, std::size_t> numbers;
  PilotColumn firsts(count_groups(groups), NAN);
  std::vector<std::size_t> split;
  for (std::size_t i = 0; i < column.size(); ++i) {
    double& first = firsts[groups[i]];
    if (std::isnan(first)) first = column[i];
    if (column[i] != std::floor(column[i]) || !(std::abs(column[i] - first) < widest_mode))
      return {};
    split.push_back(numbers.try_emplace({groups[i], column[i]}, numbers.size()).first->second);
  }
  return split;
}

double variation_within(const PilotColumn& series, const std::vector<std::size_t>& groups) {
  const PilotColumn rest = within_groups(series, groups);
  return dot(rest, rest);
}

/// Takes the modes in the order of what each explains alone, and splits the groups by them.
void choose_modes(PilotStates& pilot, SortPlan& plan) {
  const double whole = variation_within(pilot.life_left, pilot.groups);
  const double by_chance = whole / static_cast<double>(pilot.groups.size());
  std::vector<std::pair<double, std::size_t>> telling;
  for (std::size_t i = 0; i + 1 < pilot.columns.size(); ++i) {
    const std::vector<std::size_t> split = groups_split_by(pilot.values[i], pilot.groups);
    if (split.empty()) continue;
    const double explained = whole - variation_within(pilot.life_left, split);
    const double more =
        static_cast<double>(count_groups(split)) - static_cast<double>(count_groups(pilot.groups));
    if (explained > (least_significance + 1.5 * std::max(more, 0.0)) * by_chance)
      telling.emplace_back(-explained, i);
  }
  std::ranges::sort(telling);
  for (const auto& [explained, i] :
       std::span(telling).first(std::min(telling.size(), most_modes))) {
    plan.modes.push_back(static_cast<std::uint32_t>(pilot.columns[i]));
    if (auto split = groups_split_by(pilot.values[i], pilot.groups); !split.empty())
      pilot.groups = std::move(split);
  }
}

struct Regressor {
  SortTerm term;
  PilotColumn rest;          ///< that the terms so far do not explain
  PilotColumn of_earlier{};  ///< how much of each of those has been taken from it
};

std::vector<Regressor> regressors_of(const PilotStates& pilot) {
  std::vector<Regressor> all;
  for (std::size_t i = 0; i < pilot.columns.size(); ++i) {
    for (const bool is_logarithmic : {false, true}) {
      if (is_logarithmic && !(std::ranges::min(pilot.values[i]) > 0)) continue;
      const SortTerm term{static_cast<std::uint32_t>(pilot.columns[i]), is_logarithmic};
      PilotColumn series = pilot.values[i];
      for (double& value : series) value = term.of(static_cast<float>(value));
      PilotColumn rest = within_groups(series, pilot.groups);
      if (dot(rest, rest) > 1e-12 * dot(series, series)) all.push_back({term, std::move(rest)});
    }
  }
  return all;
}

/// Forward selection, by the method of Gram and Schmidt.
std::vector<SortTerm> regress_life(const PilotStates& pilot) {
  std::vector<Regressor> open = regressors_of(pilot), chosen;
  const PilotColumn life = within_groups(pilot.life_left, pilot.groups);
  const double least =
      dot(life, life) *
      std::max(least_share_explained, least_significance / static_cast<double>(life.size()));
  const auto explained = [&](const Regressor& one) {
    const double size = dot(one.rest, one.rest);
    return size > 0 ? std::pow(dot(one.rest, life), 2) / size : 0;
  };
  while (chosen.size() < most_life_terms && !open.empty()) {
    PilotColumn gains(open.size());
    std::ranges::transform(open, gains.begin(), explained);
    const auto best = std::ranges::max_element(gains);
    if (!(*best > least)) break;
    const Regressor& taken = chosen.emplace_back(open.begin()[best - gains.begin()]);
    const double size = dot(taken.rest, taken.rest);
    for (Regressor& other : open) {
      const double before = dot(other.rest, other.rest);
      const double part = other.of_earlier.emplace_back(dot(other.rest, taken.rest) / size);
      for (std::size_t i = 0; i < life.size(); ++i) other.rest[i] -= part * taken.rest[i];
      if (dot(other.rest, other.rest) < 1e-4 * before) other.rest.clear();
    }
    std::erase_if(open, [](const Regressor& one) { return one.rest.empty(); });
  }
  PilotColumn factors(chosen.size());
  std::vector<SortTerm> terms(chosen.size());
  for (std::size_t i = chosen.size(); i-- > 0;) {
    factors[i] = dot(chosen[i].rest, life) / dot(chosen[i].rest, chosen[i].rest);
    for (std::size_t later = i + 1; later < chosen.size(); ++later)
      factors[i] -= factors[later] * chosen[later].of_earlier[i];
    terms[i] = {chosen[i].term.column, chosen[i].term.is_logarithmic,
                static_cast<float>(factors[i])};
  }
  return terms;
}

}  // namespace

SortPlan find_sort_plan(const LegModel& model, Population& members, std::size_t paths,
                        double horizon) {
  SortPlan plan{{}, {}, static_cast<std::uint32_t>(model.state.time)};
  if (model.state.next_draws)
    plan.modes.push_back(static_cast<std::uint32_t>(*model.state.next_draws));
  if (model.draws_later == 0) return plan;
  PilotStates pilot(model, members, paths, horizon);
  if (pilot.groups.empty()) return plan;
  choose_modes(pilot, plan);
  plan.life_left = regress_life(pilot);
  for (const std::size_t column : model.state.others) {
    if (plan.others.size() < most_other_columns && std::ranges::count(plan.modes, column) == 0)
      plan.others.push_back(static_cast<std::uint32_t>(column));
  }
  return plan;
}

}  // namespace patina::detail::sampling
