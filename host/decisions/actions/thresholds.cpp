#include "host/decisions/actions/thresholds.hpp"

#include <algorithm>

namespace patina::detail {
namespace {

constexpr std::size_t most_pieces = 5;

/// Of the sampled states: the share that thresholds may get wrong, and that a further one must
/// gain.
constexpr double tolerated_share = 0.03, least_piece_gain = 0.004;

struct Segmentation {
  struct RulePiece {
    std::size_t first, choice;
  };

  double wrong = HUGE_VAL;
  std::vector<RulePiece> pieces{};
};

/// The best of each number of pieces, by dynamic programming over the points in order.
std::vector<Segmentation> segmentations(std::span<const RulePoint> points, std::size_t choices) {
  std::vector best(most_pieces, std::vector<Segmentation>(choices));
  const auto best_of = [&](std::size_t pieces) {
    return *std::ranges::min_element(best[pieces], {}, &Segmentation::wrong);
  };
  for (std::size_t choice = 0; choice < choices; ++choice) best[0][choice] = {0, {{0, choice}}};
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t pieces = most_pieces; pieces-- > 0;) {
      const bool may_cut = pieces > 0 && i > 0 && points[i - 1].x < points[i].x;
      const Segmentation fewer = may_cut ? best_of(pieces - 1) : Segmentation{};
      for (std::size_t choice = 0; Segmentation & own : best[pieces]) {
        if (fewer.wrong < own.wrong) own = fewer, own.pieces.push_back({i, choice});
        own.wrong += points[i].choice == choice++ ? 0 : points[i].weight;
      }
    }
  }
  std::vector<Segmentation> all(most_pieces);
  for (std::size_t pieces = 0; pieces < most_pieces; ++pieces) all[pieces] = best_of(pieces);
  return all;
}

void forgive(std::span<const RulePoint> points, double scatter, Segmentation& found) {
  for (std::size_t i = 0, piece = 0; i < points.size() && !found.pieces.empty(); ++i) {
    if (piece + 1 < found.pieces.size() && found.pieces[piece + 1].first == i) ++piece;
    const auto is_near = [&](const Segmentation::RulePiece& one) {
      const double edge = points[one.first].x;
      return one.first > 0 && std::abs(points[i].x - edge) < scatter * std::abs(edge);
    };
    if (points[i].choice != found.pieces[piece].choice &&
        std::ranges::any_of(found.pieces, is_near))
      found.wrong -= points[i].weight;
  }
}

/// The weighted median of the levels about the first point of a piece, or else that point.
double threshold_at(std::span<const RulePoint> points, double first, std::size_t choice) {
  const auto weight_of = [&](const RulePoint& point) {
    const bool is_near = std::abs(point.x - first) <= 2 * level_scatter * std::abs(first);
    return point.is_level && point.choice == choice && is_near ? point.weight : 0;
  };
  double left = 0;
  for (const RulePoint& point : points) left += weight_of(point) / 2;
  if (left == 0) return first;
  for (const RulePoint& point : points) {
    left -= weight_of(point);
    if (left <= 0) return point.x;
  }
  return first;
}

}  // namespace

std::optional<std::vector<ActionRange>> ranges_of(std::vector<RulePoint> points,
                                                  std::size_t choices, double scatter) {
  std::ranges::sort(points, {}, &RulePoint::x);
  double total = 0, acting = 0;
  for (const RulePoint& point : points)
    total += point.weight, acting += point.choice > 0 ? point.weight : 0;
  Segmentation chosen;
  for (Segmentation& own : segmentations(points, choices)) {
    forgive(points, scatter, own);
    if (own.wrong < chosen.wrong - least_piece_gain * total) chosen = own;
  }
  if (chosen.wrong > std::min(tolerated_share * total, acting / 5)) return std::nullopt;
  std::vector<ActionRange> ranges;
  for (std::size_t next = 0; const auto& [first, choice] : chosen.pieces) {
    const double to =
        ++next < chosen.pieces.size() ? points[chosen.pieces[next].first].x : HUGE_VAL;
    if (choice == 0) continue;
    double from = first == 0 ? -HUGE_VAL : points[first].x;
    if (first > 0 && chosen.pieces[next - 2].choice == 0) from = threshold_at(points, from, choice);
    if (from < to) ranges.push_back({choice - 1, from, to});
  }
  return ranges;
}

}  // namespace patina::detail
