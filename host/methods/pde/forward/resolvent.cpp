#include "host/methods/pde/forward/resolvent.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

namespace patina::detail::pde {
namespace {

constexpr double most_elimination = 4e8, most_entries = 2e7;
constexpr int most_sweeps = 20'000;

using Neighbours = std::vector<std::vector<std::uint32_t>>;

/// Appends what can be reached from `root` and is not yet seen, each after all that it leads to.
void add_in_postorder(const Neighbours& next, std::uint32_t root, std::vector<bool>& seen,
                      std::vector<std::uint32_t>& order) {
  if (seen[root]) return;
  seen[root] = true;
  for (std::vector<std::pair<std::uint32_t, std::size_t>> path{{root, 0}}; !path.empty();) {
    const auto [mode, turn] = path.back();
    ++path.back().second;
    if (turn == next[mode].size()) {
      order.push_back(mode), path.pop_back();
    } else if (const std::uint32_t other = next[mode][turn]; !seen[other]) {
      seen[other] = true, path.emplace_back(other, 0);
    }
  }
}

}  // namespace

/// The strongly connected components from the sources on, by Kosaraju's method, since a move that
/// only leads on makes no fill; and within each, by least degree.
void Resolvent::order_modes(std::span<const double> rates) {
  const auto count = static_cast<std::uint32_t>(chain_.size());
  Neighbours forward(count), backward(count);
  for (std::uint32_t target = 0; target < count; ++target) {
    for (std::size_t move = chain_.random.first[target]; move < chain_.random.first[target + 1];
         ++move) {
      if (rates[move] >= slowest_fast_)
        forward[chain_.random.source[move]].push_back(target),
            backward[target].push_back(chain_.random.source[move]);
    }
  }
  std::vector<std::uint32_t> finished, members, component(count);
  std::vector<bool> seen(count), is_placed(count);
  for (std::uint32_t mode = 0; mode < count; ++mode)
    add_in_postorder(forward, mode, seen, finished);
  for (std::uint32_t i = 0; i < count; ++i) {
    members.clear();
    add_in_postorder(backward, finished[count - 1 - i], is_placed, members);
    for (const std::uint32_t mode : members) component[mode] = i;
  }

  std::vector<Eigen::Triplet<double>> links;
  for (std::uint32_t mode = 0; mode < count; ++mode) {
    links.emplace_back(mode, mode, 1);
    for (const std::uint32_t other : forward[mode]) {
      if (component[other] == component[mode]) links.emplace_back(mode, other, 1);
    }
  }
  Eigen::SparseMatrix<double> pattern(count, count);
  pattern.setFromTriplets(links.begin(), links.end());
  Eigen::AMDOrdering<int>::PermutationType by_degree;
  Eigen::AMDOrdering<int>()(pattern, by_degree);
  std::vector<std::uint32_t> order(by_degree.indices().data(), by_degree.indices().data() + count);
  std::ranges::stable_sort(order, {}, [&](std::uint32_t mode) { return component[mode]; });
  places_.resize(count);
  for (std::uint32_t place = 0; place < count; ++place) places_[order[place]] = place;
}

/// Row by row. A pivot is the sum of all the ways out of its mode, and not a difference.
bool Resolvent::eliminate(std::span<const double> rates, double shift, double most_work) {
  const std::size_t count = chain_.size();
  lower_.assign(count, {}), upper_.assign(count, {}), pivots_.assign(count, 0), slow_.clear();
  std::vector<double> leaks(count, shift), row(count);
  for (std::size_t target = 0; target < chain_.targets; ++target) {
    for (std::size_t move = chain_.random.first[target];
         move < chain_.random.first[target + 1] && target != chain_.lived(); ++move) {
      const std::uint32_t source = places_[chain_.random.source[move]];
      if (rates[move] == 0) continue;
      if (target < count && rates[move] >= slowest_fast_) {
        upper_[source].emplace_back(places_[target], rates[move]);
        continue;
      }
      leaks[source] += rates[move];
      if (target < count) slow_.push_back({source, places_[target], rates[move]});
    }
  }
  double done = 0;
  entries_ = 0;
  std::vector<std::uint32_t> marks(count, UINT32_MAX), later;
  std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> earlier;
  for (std::uint32_t i = 0; i < count && done < most_work && entries_ < most_entries; ++i) {
    const auto add = [&](const SparseRow& other, double factor) {
      for (const auto& [column, rate] : other) {
        if (marks[column] != i) {
          marks[column] = i, row[column] = 0;
          column < i ? earlier.push(column) : later.push_back(column);
        }
        row[column] += factor * rate;
      }
      done += static_cast<double>(other.size());
    };
    marks[i] = i, later.clear();
    add(std::exchange(upper_[i], {}), 1);
    while (!earlier.empty()) {
      const std::uint32_t j = earlier.top();
      earlier.pop();
      const double factor = lower_[i].emplace_back(j, row[j] / pivots_[j]).second;
      leaks[i] += factor * leaks[j];
      add(upper_[j], factor);
    }
    pivots_[i] = leaks[i];
    for (const std::uint32_t column : later)
      pivots_[i] += upper_[i].emplace_back(column, row[column]).second;
    entries_ += static_cast<double>(1 + lower_[i].size() + upper_[i].size());
  }
  work += done + 10 * entries_;
  return done < most_work && entries_ < most_entries;
}

void Resolvent::factorise(std::span<const double> rates, double shift) {
  if (slowest_fast_ >= 0 && eliminate(rates, shift, 2 * most_elimination)) return;
  const auto among_modes = rates.first(chain_.random.first[chain_.size()]);
  for (slowest_fast_ = 0;;) {
    order_modes(rates);
    if (eliminate(rates, shift, most_elimination)) return;
    double slowest = HUGE_VAL;
    for (const double rate : among_modes)
      slowest = rate > 0 && rate >= slowest_fast_ ? std::min(slowest, rate) : slowest;
    slowest_fast_ = 30 * slowest;
  }
}

double Resolvent::slow_outflow() const {
  std::vector<double> outflows(chain_.size());
  for (const SlowMove& move : slow_) outflows[move.source] += move.rate;
  return std::ranges::max(outflows);
}

void Resolvent::substitute(std::vector<double>& values) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::abs(values[i]) < 1e-290) values[i] = 0;
    if (values[i] == 0) continue;
    values[i] /= pivots_[i];
    for (const auto& [column, rate] : upper_[i]) values[column] += values[i] * rate;
  }
  for (std::size_t i = values.size(); i-- > 0;) {
    for (const auto& [column, factor] : lower_[i]) values[column] += values[i] * factor;
  }
}

/// Each sweep adds the mass that has made one more slow move.
void Resolvent::solve(std::span<double> values) {
  std::vector<double> part(values.size()), total(values.size()), next;
  for (std::size_t mode = 0; mode < values.size(); ++mode) part[places_[mode]] = values[mode];
  for (int sweeps = 0;; ++sweeps) {
    if (sweeps == most_sweeps) throw TooLarge("its modes are too many for rates so far apart");
    substitute(part);
    work += entries_ + static_cast<double>(slow_.size());
    bool has_settled = true;
    for (std::size_t i = 0; i < part.size(); ++i) {
      total[i] += part[i];
      has_settled = has_settled && !(std::abs(part[i]) > 1e-11 * std::abs(total[i]));
    }
    if (has_settled || slow_.empty()) break;
    next.assign(part.size(), 0);
    for (const auto& [source, target, rate] : slow_) next[target] += part[source] * rate;
    std::swap(part, next);
  }
  for (std::size_t mode = 0; mode < values.size(); ++mode) values[mode] = total[places_[mode]];
}

}  // namespace patina::detail::pde
