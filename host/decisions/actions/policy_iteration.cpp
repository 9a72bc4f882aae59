#include "host/decisions/actions/policy_iteration.hpp"

#include <algorithm>
#include <unsupported/Eigen/IterativeSolvers>

#include "host/base/parallel.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

constexpr int most_improvements = 100, fallback_sweeps = 50;

/// Of the size of the values: an order is changed only for more than this.
constexpr double least_improvement = 1e-7;

/// Where a stay is cut: at a point, with this share of the way back to the one before.
struct StayCut {
  std::size_t point;
  double back;
};

/// It is empty if the stay ends first.
std::optional<StayCut> cut_of(const StayTable& stay, const CellOrder& order, bool is_inspected) {
  if (!order.ever_acts()) return std::nullopt;
  const auto excess = [&](const GridMoment& at) {
    return order.level < HUGE_VAL ? at.progress - order.level : at.time - order.delay;
  };
  const std::vector<GridMoment>& points = stay.points;
  const auto is_due = [&](const GridMoment& at) { return excess(at) >= 0; };
  // The progress need not rise all along, but the time does.
  auto found = order.level < HUGE_VAL && points.size() < 64
                   ? std::ranges::find_if(points, is_due)
                   : std::ranges::partition_point(points, std::not_fn(is_due));
  found = std::find_if(found, points.end(),
                       [&](const GridMoment& at) { return at.may_act && is_due(at); });
  if (found == points.end()) return std::nullopt;
  const bool is_between = !is_inspected && found != points.begin() && !is_due(*(found - 1));
  return StayCut{static_cast<std::size_t>(found - points.begin()),
                 is_between ? excess(*found) / (excess(*found) - excess(*(found - 1))) : 0};
}

/// With a gain g and values h, a stay is worth its costs, less g times its duration, plus the h of
/// where it leads. A discounted cost for ever is then g / rate + h, and h is 0 for a new structure.
class PolicyIteration {
 public:
  PolicyIteration(const ActedModel& model, DecisionGrid& grid, const Control& control)
      : model_(model),
        grid_(grid),
        control_(control),
        values_(VectorXd::Zero(grid.horizon_cell() + 1)) {
    grid.policy.orders.assign(grid.cells.size(), {});
  }

  double run() {
    for (int round = 0; round < most_improvements; ++round) {
      report_progress(control_, "solving", round / (round + 5.0));
      const bool is_exact = evaluate();
      std::vector<int> changed(grid_.cells.size());
      const double margin = least_improvement * values_.cwiseAbs().maxCoeff();
      parallel_for(control_, changed.size(), 16,
                   [&](std::size_t cell) { changed[cell] = improve(cell, margin) ? 1 : 0; });
      if (is_exact && std::ranges::count(changed, 1) == 0) break;
    }
    if (model_.horizon) return values_[grid_.new_cell()];
    return model_.discount_rate > 0 ? gain_ / model_.discount_rate : gain_;
  }

 private:
  /// Calls `land(chance, landing)` for the random jumps between two points. Where nothing flows,
  /// the samples of all points are alike, and the caller takes them evenly.
  static void jumps_between(const GridMoment& from, const GridMoment& to, const StayTable& stay,
                            auto land) {
    const double chance = to.jump_chance - from.jump_chance;
    const bool has_from = from.jump.cell >= 0, has_to = to.jump.cell >= 0 && &to != &stay.end;
    if (has_from) land(has_to ? chance / 2 : chance, from.jump);
    if (has_to) land(has_from ? chance / 2 : chance, to.jump);
    if (!has_from && !has_to && chance > 0) land(chance, stay.end.jump);
  }

  static void even_jumps(const StayTable& stay, double chance, auto land) {
    for (const GridMoment& point : stay.points) {
      if (point.jump.cell >= 0) land(chance / static_cast<double>(stay.points.size()), point.jump);
    }
  }

  double worth(const Landing& landing) const {
    return landing.cost + values_[landing.cell] +
           landing.share * (values_[landing.neighbour] - values_[landing.cell]);
  }

  /// Adds a share of a stay to its cell's equation: up to the point and with the action, or else
  /// whole.
  void add_stay(const StayTable& stay, std::optional<std::size_t> last, std::size_t action,
                double share, auto land, double& cost, double& duration) const {
    const GridMoment& end = last ? stay.points[*last] : stay.end;
    const auto weighed = [&](double chance, const Landing& landing) {
      land(share * chance, landing);
    };
    cost += share * end.running_cost, duration += share * end.duration;
    weighed(end.survival,
            last ? stay.actions[*last * model_.actions.size() + action] : stay.end.jump);
    if (jumps_are_alike_) return even_jumps(stay, end.jump_chance, weighed);
    for (std::size_t k = 0; k < last.value_or(stay.points.size()); ++k)
      jumps_between(stay.points[k], k + 1 < stay.points.size() ? stay.points[k + 1] : stay.end,
                    stay, weighed);
  }

  /// Solves for the values of the present orders. Returns false if it has only come nearer.
  bool evaluate() {
    const Index count = grid_.new_cell(), size = count + 1;
    const bool has_gain = !model_.horizon;
    std::vector<Eigen::Triplet<double>> entries;
    VectorXd costs = VectorXd::Zero(size), durations = costs, row = VectorXd::Zero(size + 1);
    std::vector<Index> reached;
    for (Index cell = 0; cell < count; ++cell) {
      const auto land = [&](double chance, const Landing& landing) {
        for (const auto& [next, part] : {std::pair{landing.cell, chance * (1.0 - landing.share)},
                                         {landing.neighbour, chance * landing.share}}) {
          if (row[next] == 0 && part != 0) reached.push_back(next);
          row[next] += part;
        }
        costs[cell] += chance * landing.cost;
      };
      const std::vector<StayTable>& stays = grid_.cells.begin()[cell].stays;
      const CellOrder& order = grid_.policy.orders.begin()[cell];
      const auto action = static_cast<std::size_t>(order.action);
      for (const double share = 1 / static_cast<double>(stays.size());
           const StayTable& stay : stays) {
        const std::optional<StayCut> cut = cut_of(stay, order, model_.every.has_value());
        add_stay(stay, cut ? std::optional(cut->point) : std::nullopt, action,
                 share * (cut ? 1 - cut->back : 1), land, costs[cell], durations[cell]);
        if (cut && cut->back > 0)
          add_stay(stay, cut->point - 1, action, share * cut->back, land, costs[cell],
                   durations[cell]);
      }
      for (const Index next : std::exchange(reached, {})) {
        const double chance = std::exchange(row[next], 0);
        if (next < size) entries.emplace_back(cell, next, -chance);
      }
      entries.emplace_back(cell, cell, 1),
          entries.emplace_back(count, cell, -grid_.start.begin()[cell]);
    }
    // The last unknown, k, is the mean of the others over new structures. Without a horizon they
    // are h + k, and g = k (rate + 1 / typical): that keeps the system regular with no discount.
    const double typical = std::max(durations.maxCoeff(), 1e-300),
                 gain_of_one = model_.discount_rate + 1 / typical;
    for (Index cell = 0; cell < count && has_gain; ++cell)
      entries.emplace_back(cell, count, durations[cell] / typical);
    entries.emplace_back(count, count, 1);
    Eigen::SparseMatrix<double, Eigen::RowMajor> system(size, size);
    system.setFromTriplets(entries.begin(), entries.end());

    Eigen::GMRES<decltype(system), Eigen::IdentityPreconditioner> solver(system);
    solver.set_restart(std::min<Index>(size, 300));
    VectorXd guess = values_.head(size).array() + gain_ / gain_of_one;
    const VectorXd misfit = costs - system * guess;
    solver.setTolerance(std::min(1e-10 * costs.norm() / misfit.norm(), 0.5)).setMaxIterations(1500);
    VectorXd found = misfit.norm() > 0 ? VectorXd(guess + solver.solve(misfit)) : guess;
    const bool is_exact = (costs - system * found).norm() <= 1e-7 * costs.norm();
    // A rule that can get stuck has no one gain. Plain sweeps still show the way to a better one.
    for (int sweep = 0; sweep < fallback_sweeps && !is_exact; ++sweep)
      guess += (costs - system * guess) / 2, found = guess;
    const double level = has_gain ? found[count] : 0;
    values_.head(size) = found.array() - level, gain_ = level * gain_of_one;
    return is_exact;
  }

  /// For each point, the worth of the stay until then; and last, that of the whole.
  std::vector<double> worth_of_waiting(const StayTable& stay) const {
    double jumps = 0, even = 0;
    if (jumps_are_alike_)
      even_jumps(stay, 1,
                 [&](double chance, const Landing& landing) { even += chance * worth(landing); });
    std::vector<double> all(stay.points.size() + 1);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const GridMoment& point = k < stay.points.size() ? stay.points[k] : stay.end;
      if (k > 0 && !jumps_are_alike_)
        jumps_between(stay.points[k - 1], point, stay, [&](double chance, const Landing& landing) {
          jumps += chance * worth(landing);
        });
      all[k] = point.running_cost - gain_ * point.duration + jumps + even * point.jump_chance;
    }
    all.back() += stay.end.survival * worth(stay.end.jump);
    return all;
  }

  bool improve(std::size_t cell, double margin) {
    const DecisionCell& own = grid_.cells[cell];
    CellOrder& order = grid_.policy.orders[cell];
    const std::size_t actions = model_.actions.size(), count = own.candidates.size();
    std::vector<double> sums((count + 1) * actions);  // the present order comes last
    for (const StayTable& stay : own.stays) {
      const std::vector<double> waiting = worth_of_waiting(stay);
      for (std::size_t i = 0; i <= count; ++i) {
        const std::optional<StayCut> cut =
            cut_of(stay, i < count ? own.candidates[i] : order, model_.every.has_value());
        for (std::size_t action = 0; action < actions; ++action) {
          const auto acting = [&](std::size_t k) {
            return waiting[k] + stay.points[k].survival * worth(stay.actions[k * actions + action]);
          };
          sums[i * actions + action] +=
              !cut            ? waiting.back()
              : cut->back > 0 ? std::lerp(acting(cut->point), acting(cut->point - 1), cut->back)
                              : acting(cut->point);
        }
      }
    }
    // A repair at a level within the cell would repeat at once, on the part that is past it.
    for (std::size_t i = 0; i < count * actions; ++i) {
      if (model_.actions[i % actions].effect && own.candidates[i / actions].level < own.edge)
        sums[i] = HUGE_VAL;
    }
    const double slack = margin * static_cast<double>(own.stays.size()),
                 least = *std::min_element(sums.begin(),
                                           sums.end() - static_cast<std::ptrdiff_t>(actions));
    if (!(least < sums[count * actions + static_cast<std::size_t>(order.action)] - slack))
      return false;
    // Of those that tie, the first is the plainest.
    const auto best = static_cast<std::size_t>(
        std::ranges::find_if(sums, [&](double sum) { return sum <= least + slack / 1000; }) -
        sums.begin());
    order = own.candidates[best / actions],
    order.action = static_cast<std::int64_t>(best % actions);
    return true;
  }

  const ActedModel& model_;
  DecisionGrid& grid_;
  const Control& control_;
  const bool jumps_are_alike_ = grid_.is_static && !model_.every;
  VectorXd values_;  ///< of each cell, of a new structure, and of the horizon
  double gain_ = 0;
};

}  // namespace

double solve_grid(const ActedModel& model, DecisionGrid& grid, const Control& control) {
  return PolicyIteration(model, grid, control).run();
}

RoughRule rough_rule_of(const ActedModel& model, const DecisionGrid& grid) {
  RoughRule rule{grid.policy, {}};
  for (const DecisionCell& cell : grid.cells) {
    const CellOrder& order = grid.policy.orders[rule.delays.size()];
    double sum = 0, count = 0;
    for (const StayTable& stay : cell.stays) {
      if (const auto cut = cut_of(stay, order, model.every.has_value()))
        sum += stay.points[cut->point].time, ++count;
    }
    rule.delays.push_back(count > 0 ? sum / count : HUGE_VAL);
  }
  return rule;
}

}  // namespace patina::detail
