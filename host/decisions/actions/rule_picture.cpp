#include "host/decisions/actions/rule_picture.hpp"

#include <algorithm>
#include <numeric>

namespace patina::detail {
namespace {

constexpr std::size_t most_pieces = 5;

/// Of the sampled states: the share that thresholds may get wrong, and that a further one must
/// gain.
constexpr double tolerated_share = 0.03, least_piece_gain = 0.004;

struct RulePoint {
  double x, weight;
  std::size_t choice;  ///< 0 to wait, or 1 more than the action
};

/// The fewest pieces that leave few of the points wrong, by dynamic programming over them in order.
std::optional<std::vector<ActionRange>> ranges_of(std::vector<RulePoint> points,
                                                  std::size_t choices) {
  std::ranges::sort(points, {}, &RulePoint::x);
  struct Segmentation {
    double wrong = HUGE_VAL;
    std::vector<std::pair<std::size_t, std::size_t>>
        starts{};  ///< each piece's first point, and its choice
  };
  std::vector best(most_pieces, std::vector<Segmentation>(choices));
  for (std::size_t choice = 0; choice < choices; ++choice) best[0][choice] = {0, {{0, choice}}};
  double total = 0;
  for (std::size_t i = 0; i < points.size(); total += points[i++].weight) {
    for (std::size_t pieces = most_pieces; pieces-- > 0;) {
      const Segmentation fewer =
          pieces > 0 && i > 0 && points[i - 1].x < points[i].x
              ? *std::ranges::min_element(best[pieces - 1], {}, &Segmentation::wrong)
              : Segmentation{};
      for (std::size_t choice = 0; Segmentation & own : best[pieces]) {
        if (fewer.wrong < own.wrong) own = fewer, own.starts.emplace_back(i, choice);
        own.wrong += points[i].choice == choice++ ? 0 : points[i].weight;
      }
    }
  }
  Segmentation chosen;
  for (const std::vector<Segmentation>& all : best) {
    const Segmentation& own = *std::ranges::min_element(all, {}, &Segmentation::wrong);
    if (own.wrong < chosen.wrong - least_piece_gain * total) chosen = own;
  }
  double acting = 0;
  for (const RulePoint& point : points) acting += point.choice > 0 ? point.weight : 0;
  if (chosen.wrong > std::min(tolerated_share * total, acting / 5)) return std::nullopt;
  std::vector<ActionRange> ranges;
  for (std::size_t piece = 0; const auto& [first, choice] : chosen.starts) {
    const double to =
        ++piece < chosen.starts.size() ? points[chosen.starts[piece].first].x : HUGE_VAL;
    if (choice > 0) ranges.push_back({choice - 1, first == 0 ? -HUGE_VAL : points[first].x, to});
  }
  return ranges;
}

/// A cell's longest stay: where it begins, and the points on each side of its action. The quantity
/// is the progress, or else `age` plus the time since the last jump.
void add_flow(const DecisionCell& cell, const CellOrder& order, bool by_progress, double direction,
              double age, std::vector<RulePoint>& points) {
  const std::vector<GridMoment>& flow =
      std::ranges::max_element(cell.stays, {}, [](const StayTable& one) {
        return one.end.time;
      })->points;
  if (flow.empty()) return;
  const auto x_of = [&](const GridMoment& point) {
    return by_progress ? point.progress : age + point.time;
  };
  const auto due = std::ranges::find_if(flow, [&](const GridMoment& at) {
    return at.progress >= order.level || at.time >= order.delay;
  });
  const double sign = by_progress ? direction : 1, start = x_of(flow.front());
  if (due != flow.begin()) points.push_back({sign * start, cell.visits, 0});
  if (due == flow.end()) return;
  const double own = by_progress ? order.level : age + order.delay,
               x = due != flow.begin() && own < HUGE_VAL ? own : x_of(*due);
  points.push_back({sign * x, cell.visits, static_cast<std::size_t>(order.action) + 1});
  if (due != flow.begin())
    points.push_back({sign * (x - std::min(0.02 * std::abs(x), x - start)), cell.visits, 0});
}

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
  const auto age_place =
      static_cast<std::size_t>(std::ranges::find(policy.axes, age_axis) - policy.axes.begin());
  const bool by_age = age_place < policy.axes.size();
  const auto points_along = [&](std::optional<std::size_t> axis, std::size_t first,
                                std::size_t end) {
    std::vector<RulePoint> points;
    for (std::size_t cell = first; cell < end; ++cell) {
      const CellOrder& order = policy.orders[cell];
      if (axis)
        points.push_back({grid.cells[cell].centre[*axis], grid.cells[cell].visits,
                          order.ever_acts() ? static_cast<std::size_t>(order.action) + 1 : 0});
      if (!axis)
        add_flow(grid.cells[cell], order, relevance.progress.has_value(), policy.direction,
                 by_age ? grid.cells[cell].centre[age_place] : 0, points);
    }
    return points;
  };
  // The axes that the tree cuts most come first.
  std::vector<std::size_t> places(policy.axes.size());
  std::iota(places.begin(), places.end(), 0);
  std::erase_if(places,
                [&](std::size_t place) { return policy.lowest[place] == policy.highest[place]; });
  std::ranges::stable_sort(places, {}, [&](std::size_t place) {
    return -std::ranges::count(policy.tree.splits, static_cast<std::int32_t>(place + 1),
                               &CellTree::Split::axis);
  });
  std::vector<std::optional<std::size_t>> candidates(places.begin(), places.end());
  if (!grid.is_static || places.empty()) candidates = {std::nullopt};

  RulePicture picture;
  std::optional<std::size_t> along = candidates.front();
  for (const std::optional<std::size_t> axis : candidates) {
    // A threshold is the first point that acts, in the direction of the flow.
    const double sign = !axis && relevance.progress ? policy.direction : 1;
    std::vector<RulePoint> points = points_along(axis, 0, grid.cells.size());
    for (RulePoint& point : points) point.x *= sign;
    picture.ranges = ranges_of(points, model.actions.size() + 1);
    if (!picture.ranges) continue;
    for (ActionRange& range : *picture.ranges) {
      if (sign < 0) range = {range.action, -range.to, -range.from};
    }
    along = axis;
    break;
  }
  picture.quantity = along                ? name_of(*along)
                     : relevance.progress ? relevance.progress->text
                     : by_age             ? "the age"
                                          : "the time since the last jump";
  std::erase_if(places, [&](std::size_t place) { return name_of(place) == picture.quantity; });
  if (!places.empty()) picture.second_quantity = name_of(places.front());
  for (std::size_t cell = 0; cell < grid.cells.size(); ++cell) {
    for (const auto& [x, weight, choice] : points_along(along, cell, cell + 1)) {
      picture.map.push_back(
          {x,
           places.empty() ? static_cast<double>(choice) : grid.cells[cell].centre[places.front()],
           choice > 0 ? std::optional(choice - 1) : std::nullopt});
    }
  }
  return picture;
}

}  // namespace patina::detail
