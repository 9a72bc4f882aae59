#include "host/decisions/actions/rule_picture.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "host/decisions/actions/thresholds.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_modes_in_words = 6;

/// A cell's longest stay: where it begins, and the points on each side of its action. The quantity
/// is the progress, or else the time since the last jump.
void add_flow(const DecisionCell& cell, const CellOrder& order, bool by_progress, double direction,
              std::vector<RulePoint>& points) {
  const std::vector<GridMoment>& flow =
      std::ranges::max_element(cell.stays, {}, [](const StayTable& one) {
        return one.end.time;
      })->points;
  if (flow.empty()) return;
  const auto x_of = [&](const GridMoment& point) {
    return by_progress ? point.progress : point.time;
  };
  const auto due = std::ranges::find_if(flow, [&](const GridMoment& at) {
    return at.progress >= order.level || at.time >= order.delay;
  });
  const double sign = by_progress ? direction : 1, start = x_of(flow.front());
  if (due != flow.begin()) points.push_back({sign * start, cell.visits, 0});
  if (due == flow.end()) return;
  const double own = by_progress ? order.level : order.delay,
               x = due != flow.begin() && own < HUGE_VAL ? own : x_of(*due);
  // The grid hardly knows a level that a jump nearly always comes before, and has no need to.
  const double weight = cell.visits * due->survival;
  points.push_back({sign * x, weight, static_cast<std::size_t>(order.action) + 1,
                    x - start > level_scatter * std::abs(x)});
  if (due != flow.begin())
    points.push_back({sign * (x - std::min(level_scatter * std::abs(x), x - start)), weight, 0});
}

bool differ_by_mode(std::span<const ActionRange> ranges, std::size_t modes) {
  return std::ranges::any_of(ranges, [&](const ActionRange& one) {
    const auto is_alike = [&](const ActionRange& other) {
      return other.action == one.action &&
             (other.from == one.from ||
              std::abs(other.from - one.from) < level_scatter * std::abs(one.from));
    };
    return std::cmp_less(std::ranges::count_if(ranges, is_alike), modes);
  });
}

/// An axis of the cells, by its place; or else what flows.
using PictureAxis = std::optional<std::size_t>;

class RuleReader {
 public:
  RuleReader(const ActedModel& model, const Relevance& relevance, const DecisionGrid& grid)
      : model_(model), relevance_(relevance), grid_(grid) {}

  std::vector<RulePoint> points_of(std::size_t cell, PictureAxis axis) const {
    const CellOrder& order = grid_.policy.orders[cell];
    const DecisionCell& own = grid_.cells[cell];
    if (axis)
      return {{own.centre[*axis], own.visits,
               order.ever_acts() ? static_cast<std::size_t>(order.action) + 1 : 0}};
    std::vector<RulePoint> points;
    add_flow(own, order, relevance_.progress.has_value(), grid_.policy.direction, points);
    return points;
  }

  /// For each value of the axis `by`, if that is given. Empty unless they are the whole rule.
  std::optional<std::vector<ActionRange>> ranges_along(PictureAxis axis, PictureAxis by) const {
    // A threshold is the first point that acts, in the direction of the flow.
    const double sign = !axis && relevance_.progress ? grid_.policy.direction : 1;
    std::map<float, std::vector<RulePoint>> groups;
    for (std::size_t cell = 0; cell < grid_.cells.size(); ++cell) {
      // A rare cell may hold two values of a discrete variable.
      const float mode = by ? std::round(grid_.cells[cell].centre[*by]) : 0;
      for (RulePoint point : points_of(cell, axis)) point.x *= sign, groups[mode].push_back(point);
    }
    if (groups.size() > most_modes_in_words) return std::nullopt;
    std::vector<ActionRange> all;
    for (const auto& [mode, points] : groups) {
      const auto ranges = ranges_of(points, model_.actions.size() + 1, axis ? 0 : level_scatter);
      if (!ranges) return std::nullopt;
      for (ActionRange range : *ranges) {
        if (sign < 0) range = {range.action, -range.to, -range.from};
        if (by) range.mode = mode;
        const bool is_one_cell = !axis && range.to - range.from < 0.01 * std::abs(range.from) &&
                                 std::isfinite(range.from);
        if (!is_one_cell) all.push_back(range);
      }
    }
    if (by && !axis && !differ_by_mode(all, groups.size())) return std::nullopt;
    return all;
  }

 private:
  const ActedModel& model_;
  const Relevance& relevance_;
  const DecisionGrid& grid_;
};

}  // namespace

std::string axis_name(const ActedModel& model, const Relevance& relevance, std::int32_t axis) {
  if (axis >= 0) return model.spec.variables.begin()[axis].name;
  if (axis == progress_axis) return relevance.progress.value_or(Formula{}).text;
  return axis == age_axis        ? "t"
         : axis == calendar_axis ? "time"
                                 : "the time to the next inspection";
}

RulePicture picture_of(const ActedModel& model, const Relevance& relevance,
                       const DecisionGrid& grid) {
  const Policy& policy = grid.policy;
  const auto name_of = [&](std::size_t place) {
    return axis_name(model, relevance, policy.axes[place]);
  };
  const RuleReader reader(model, relevance, grid);
  // The axes that the tree cuts most come first.
  std::vector<std::size_t> places(policy.axes.size());
  std::iota(places.begin(), places.end(), 0);
  std::erase_if(places,
                [&](std::size_t place) { return policy.lowest[place] == policy.highest[place]; });
  std::ranges::stable_sort(places, {}, [&](std::size_t place) {
    return -std::ranges::count(policy.tree.splits, static_cast<std::int32_t>(place + 1),
                               &CellTree::Split::axis);
  });
  if (relevance.progress_is_age)
    std::erase_if(places, [&](std::size_t place) { return policy.axes[place] == age_axis; });
  std::vector<PictureAxis> candidates(places.begin(), places.end()), modes{std::nullopt};
  std::ranges::copy_if(places, std::back_inserter(modes), [&](std::size_t place) {
    const auto is_whole = [place](const DecisionCell& cell) {
      return cell.centre[place] == std::round(cell.centre[place]);
    };
    return 10 * std::ranges::count_if(grid.cells, is_whole) >= 9 * std::ssize(grid.cells);
  });
  if (!grid.is_static || places.empty()) candidates = {std::nullopt};
  // Thresholds on a flow are vaguer, and one set of them could pass over the modes' differences.
  if (!grid.is_static) std::ranges::rotate(modes, modes.begin() + 1);

  RulePicture picture;
  PictureAxis along = candidates.front();
  for (const PictureAxis by : modes) {
    for (const PictureAxis axis : candidates) {
      if (picture.ranges || (by && by == axis)) continue;
      picture.ranges = reader.ranges_along(axis, by);
      if (picture.ranges) along = axis, picture.mode_name = by ? name_of(*by) : "";
    }
  }
  picture.quantity = along                ? name_of(*along)
                     : relevance.progress ? relevance.progress->text
                                          : "the time since the last jump";
  std::erase_if(places, [&](std::size_t place) { return name_of(place) == picture.quantity; });
  if (!places.empty()) picture.second_quantity = name_of(places.front());
  for (std::size_t cell = 0; cell < grid.cells.size(); ++cell) {
    for (const auto& [x, weight, choice, is_level] : reader.points_of(cell, along)) {
      picture.map.push_back(
          {x,
           places.empty() ? static_cast<double>(choice) : grid.cells[cell].centre[places.front()],
           choice > 0 ? std::optional(choice - 1) : std::nullopt});
    }
  }
  return picture;
}

}  // namespace patina::detail
