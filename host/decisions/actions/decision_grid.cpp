#include "host/decisions/actions/decision_grid.hpp"

#include <algorithm>
#include <numbers>

#include "host/base/parallel.hpp"
#include "host/base/sort_distinct.hpp"
#include "kernels/core/leg.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;

constexpr std::size_t points_of_a_cell = 256, least_flow_points = 32, most_flow_points = 8192,
                      new_sample = 1 << 14;

/// A flow is followed until its survival, with the discount, has fallen by e to this power.
constexpr double last_exposure = 12;

/// The last chance to act comes this share of a stay before its end.
constexpr double last_moment = 1e-4;

/// This share of a flow's points lies within so many times the rough rule's delay.
constexpr double focused_share = 0.7, focus_reach = 1.7;

class GridBuilder {
 public:
  GridBuilder(const ActedModel& model, const Relevance& relevance, const StayRunner& runner,
              const ExploredStates& explored, std::size_t points, const RoughRule* rough)
      : model_(model),
        rough_(rough),
        runner_(runner),
        rows_(runner.rows),
        explored_(explored),
        relevance_(relevance),
        cells_(model, relevance, runner, explored, points, grid.policy) {
    grid.is_static = relevance.is_static;
    for (std::size_t cell = 0; cell < cells_.members.size(); ++cell)
      grid.cells.push_back(
          {.visits = static_cast<double>(cells_.members[cell].size()),
           .edge = relevance.progress_is_age
                       ? HUGE_VAL
                       : cells_.edge_of(explored.states.col(cells_.members[cell][0]).data()),
           .centre = cells_.centres[cell]});
    const double usual = static_cast<double>(2 * points_of_a_cell *
                                             std::max(points / grid.cells.size(), std::size_t{1})),
                 mean_visits = static_cast<double>(explored.states.cols()) /
                               static_cast<double>(grid.cells.size());
    // A cell that very many paths pass through, as that of a new structure, gets more.
    for (const DecisionCell& cell : grid.cells) {
      const double budget = usual * std::clamp(cell.visits / (4 * mean_visits), 1.0, 64.0);
      samples_.push_back(static_cast<std::size_t>(std::min(budget, 0x1p19)) / least_flow_points);
    }
    cells_.settle_means(samples_);
  }

  void fill(std::uint64_t seed, const Control& control) {
    const WholeStates fresh = runner_.new_states(new_sample, seed);
    grid.start.resize(grid.cells.size());
    for (const auto& state : fresh.colwise()) {
      const CellBlend blend = cells_.blend_of(state.data());
      grid.start.begin()[blend.cell] += (1.0 - blend.share) / new_sample;
      grid.start.begin()[blend.neighbour] += double{blend.share} / new_sample;
    }
    parallel_in_rounds(control, "grids", (grid.cells.size() + 15) / 16, [&](std::size_t task) {
      for (std::size_t cell = 16 * task; cell < std::min(16 * task + 16, grid.cells.size()); ++cell)
        fill_cell(cell, mixed(seed, cell));
    });
  }

  DecisionGrid grid;

 private:
  double calendar(const double* state) const { return state[rows_.born] + state[rows_.age]; }

  /// One state stands for all if they are alike and nothing but the rates is random.
  WholeStates states_of(std::size_t cell) const {
    const std::vector<Index>& members = cells_.members[cell];
    const auto is_alike = [&](Index other) {
      const auto own = [&](Index column) {
        return explored_.states.col(column).segment(rows_.first_variable,
                                                    rows_.order - rows_.first_variable);
      };
      return own(other) == own(members[0]) &&
             explored_.states(rows_.age, other) == explored_.states(rows_.age, members[0]);
    };
    const bool is_one = !runner_.ends_at_random && !model_.horizon && !model_.every &&
                        std::ranges::all_of(members, is_alike);
    return explored_.states(Eigen::indexing::all, cells_.sample(cell, is_one ? 1 : samples_[cell]));
  }

  /// An action that leaves more damage than any cell has is charged for part of a renewal.
  Landing landing_of(const double* state, bool is_of_action = false) const {
    const auto cost = static_cast<float>(state[rows_.paid]);
    if (model_.horizon && calendar(state) >= *model_.horizon * (1 - 1e-9))
      return {grid.horizon_cell(), cost};
    const bool is_new = state[rows_.renewals] > 0;
    if (is_new && !model_.horizon && !model_.every) return {grid.new_cell(), cost};
    const CellBlend blend = cells_.blend_of(state);
    const double charge = is_of_action && !is_new ? blend.overhang * explored_.dearest : 0;
    return {blend.cell, cost + static_cast<float>(charge), blend.neighbour, blend.share};
  }

  GridMoment point_of(const double* state, const double* start) const {
    const double time = calendar(state) - calendar(start);
    return {state[rows_.points] > 0 && state[rows_.jumped] == 0
                ? state[rows_.age] - start[rows_.age]
                : time,
            grid.policy.direction * state[rows_.progress],
            std::exp(-state[rows_.exposure]),
            state[rows_.duration],
            state[rows_.running_cost],
            state[rows_.jump_chance],
            {},
            !model_.every || wait_for_inspection(calendar(state), *model_.every) == 0};
  }

  /// They lie closer at the start, where most jumps come, or up to where the rough rule acts.
  /// Inspections are among them.
  void lay_points(double* state, double span, double count) const {
    const double last = state[rows_.last_point] = span * (1 - last_moment), gaps = count - 2;
    double spacing = last / (model_.every ? count - 1 : 3 * count), knee = 0;
    if (rough_ != nullptr && !model_.every) {
      const double reach = focus_reach * rough_->order_in(model_, rows_, state).delay;
      if (reach > 0 && reach < last / 2)
        knee = std::floor(focused_share * count), spacing = reach / (knee + 1);
    }
    double offset = spacing;
    state[rows_.knee] = knee;
    state[rows_.growth] =
        model_.every ? 0 : (last - (gaps + 1) * spacing) / std::pow(gaps - knee, 2);
    if (const auto& every = model_.every) {
      spacing = spacing > *every ? *every * std::ceil(spacing / *every)
                                 : *every / std::floor(std::min(*every / spacing, 1e9));
      const double wait = wait_for_inspection(calendar(state), *every);
      offset = wait == 0 ? spacing : wait - spacing * std::floor(wait / spacing - 1e-6);
    }
    state[rows_.offset] = offset, state[rows_.spacing] = spacing, state[rows_.points] = count;
  }

  void fill_cell(std::size_t cell, std::uint64_t seed) {
    WholeStates states = states_of(cell);
    const auto count = static_cast<Index>(
        std::min(samples_[cell] * least_flow_points / static_cast<std::size_t>(states.cols()),
                 most_flow_points));
    runner_.stratify(states, seed);
    states.row(rows_.most_exposure).setConstant(last_exposure),
        states.row(rows_.most_cost).setConstant(explored_.most_cost);
    for (auto state : states.colwise())
      state[rows_.longest] = model_.horizon
                                 ? std::max(*model_.horizon - calendar(state.data()), 0.0)
                                 : 1e3 * explored_.life;
    const WholeStates ends = runner_.run(states, seed);

    std::vector<StayTable>& stays = grid.cells[cell].stays;
    for (Index i = 0; i < states.cols(); ++i) {
      StayTable& stay =
          stays.emplace_back(StayTable{{}, {}, point_of(ends.col(i).data(), states.col(i).data())});
      stay.end.jump = landing_of(ends.col(i).data());
      lay_points(states.col(i).data(), stay.end.time, static_cast<double>(count));
    }
    WholeStates along(rows_.count, count * states.cols());
    std::vector<std::pair<std::size_t, std::size_t>> places;
    runner_.run(states, seed, [&](std::size_t path, std::span<const double> state) {
      std::vector<GridMoment>& points = stays[path].points;
      const GridMoment point = point_of(state.data(), states.col(static_cast<Index>(path)).data());
      if (!points.empty() && point.time <= points.back().time) return;
      std::copy_n(state.begin(), rows_.count, along.col(std::ssize(places)).data());
      places.emplace_back(path, points.size()), points.push_back(point);
    });
    along.conservativeResize(Eigen::NoChange, std::ssize(places));
    add_landings(along, places, seed, stays);
    add_candidates(grid.cells[cell]);
  }

  void add_landings(WholeStates& along, std::span<const std::pair<std::size_t, std::size_t>> places,
                    std::uint64_t seed, std::vector<StayTable>& stays) const {
    const std::size_t actions = model_.actions.size();
    for (StayTable& stay : stays) stay.actions.resize(stay.points.size() * actions);
    runner_.clear(along);
    along.row(rows_.longest).setZero();
    for (std::size_t order = actions + 1; order-- > 0;) {
      // An action keeps its stay's draws at all points, or a rule would pick the lucky ones.
      if (order == 0) runner_.stratify(along, mixed(seed, 0));
      if (order == 0 && model_.every) spread_dates(along, places, stays);
      along.row(rows_.order).setConstant(order == 0 ? -1 : static_cast<double>(order));
      const WholeStates after = runner_.run(along, mixed(seed, order + 1));
      for (Index i = 0; const auto& [path, point] : places) {
        const double* const state = after.col(i++).data();
        Landing& landing = order == 0 ? stays[path].points[point].jump
                                      : stays[path].actions[point * actions + order - 1];
        landing = state[rows_.order] < 0 ? Landing{-1, 0} : landing_of(state, order > 0);
      }
    }
  }

  /// Points lie at inspections, but the jumps that they stand for come at any time about them.
  void spread_dates(WholeStates& along, std::span<const std::pair<std::size_t, std::size_t>> places,
                    const std::vector<StayTable>& stays) const {
    for (Index i = 0; const auto& [path, point] : places) {
      const std::vector<GridMoment>& all = stays[path].points;
      const double before = all[point - (point > 0 ? 1 : 0)].time,
                   after = all[std::min(point + 1, all.size() - 1)].time,
                   share = std::fmod(static_cast<double>(path * 33 + point + 1) * std::numbers::phi,
                                     1.0);
      along(rows_.born, i++) += (std::lerp(before, after, share) - all[point].time) / 2;
    }
  }

  /// Levels and delays that are spread over the cell's own points.
  void add_candidates(DecisionCell& cell) const {
    cell.candidates = {{}, {.delay = 0}};
    if (grid.is_static) return;
    const std::size_t count = cell.stays.size() == 1
                                  ? most_flow_points
                                  : std::clamp<std::size_t>(2 * cell.stays.size(), 32, 192);
    // A delay that suits the sampled states could let a faster one fail.
    const bool always_rises =
        !model_.every && !relevance_.progress_is_age &&
        std::ranges::all_of(cell.stays, [](const StayTable& stay) {
          return stay.points.empty() || stay.points.front().progress < stay.points.back().progress;
        });
    for (const bool by_level : {true, false}) {
      if (by_level ? !relevance_.progress : always_rises) continue;
      std::vector<double> values, lasts;
      for (const StayTable& stay : cell.stays) {
        for (const GridMoment& point : stay.points)
          values.push_back(by_level ? point.progress : point.time);
        if (!stay.points.empty() && stay.end.survival > std::exp(1 - last_exposure))
          lasts.push_back(values.back());
      }
      sort_distinct(values), sort_distinct(lasts);
      const auto add = [&](double value) {
        cell.candidates.push_back(by_level ? CellOrder{.level = value} : CellOrder{.delay = value});
      };
      const std::size_t taken = std::min(count, values.size());
      for (std::size_t i = 1; i < taken; ++i) add(values[i * values.size() / taken]);
      if (!lasts.empty()) add(lasts.front());
    }
  }

  const ActedModel& model_;
  const RoughRule* rough_;
  const StayRunner& runner_;
  const StayRunner::StateRows& rows_;
  const ExploredStates& explored_;
  const Relevance& relevance_;
  StateCells cells_;
  std::vector<std::size_t> samples_;  ///< the states of each cell, if they differ
};

}  // namespace

DecisionGrid build_grid(const ActedModel& model, const Relevance& relevance,
                        const StayRunner& runner, const ExploredStates& explored,
                        std::size_t points, const RoughRule* rough, std::uint64_t seed,
                        const Control& control) {
  GridBuilder builder(model, relevance, runner, explored, points, rough);
  builder.fill(seed, control);
  return std::move(builder.grid);
}

}  // namespace patina::detail
