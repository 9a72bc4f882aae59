#include "host/decisions/actions/state_cells.hpp"

#include <algorithm>
#include <utility>

#include "host/methods/maintenance/grids.hpp"

namespace patina::detail {
namespace {

std::vector<std::int32_t> axes_of(const ActedModel& model, const Relevance& relevance) {
  std::vector<std::int32_t> axes(relevance.variables.begin(), relevance.variables.end());
  if (relevance.progress && !relevance.progress_is_age) {
    formula::Graph graph = *model.spec.graph;
    const formula::Expr progress{&graph, relevance.progress->node};
    if (progress.op() == Op::input)
      std::erase(axes, static_cast<std::int32_t>(field_number(progress) - first_variable_input));
    axes.push_back(progress_axis);
  }
  if (relevance.age) axes.push_back(age_axis);
  if (model.horizon) axes.push_back(calendar_axis);
  if (model.every) axes.push_back(inspection_axis);
  return axes;
}

}  // namespace

StateCells::StateCells(const ActedModel& model, const Relevance& relevance,
                       const StayRunner& runner, const ExploredStates& explored, std::size_t points,
                       Policy& policy)
    : model_(model), rows_(runner.rows), policy_(policy) {
  policy.axes = axes_of(model, relevance), policy.direction = explored.direction;
  StayLog log{policy.axes.size() + 1};
  for (const auto& state : explored.states.colwise())
    add_coordinates(state.data(), log.states), log.stays.push_back({});
  for (std::size_t axis = 1; const std::int32_t kind : policy.axes) {
    float lowest = HUGE_VALF, highest = -HUGE_VALF;
    for (std::size_t row = 0; row < log.size(); ++row)
      lowest = std::min(lowest, log.state(row)[axis]),
      highest = std::max(highest, log.state(row)[axis]);
    policy.lowest.push_back(lowest), policy.highest.push_back(highest);
    varying += lowest < highest ? 1 : 0;
    if (lowest < highest && lead_ == 0 && (kind == progress_axis || kind == age_axis)) lead_ = axis;
    ++axis;
  }
  // Along one flowing quantity the values are interpolated, so few cells with many samples are
  // best.
  if (varying > 0)
    cut(log,
        varying == 1 && lead_ > 0 ? points / 4 + 1 : points * std::min<std::size_t>(varying, 3));
  members.resize(policy.tree.cells());
  centres.assign(members.size(), std::vector<float>(policy.axes.size()));
  for (std::size_t row = 0; row < log.size(); ++row) {
    const std::size_t cell = policy.tree.cell_of(log.state(row));
    members[cell].push_back(static_cast<Eigen::Index>(row)),
        leads_.push_back(log.state(row)[lead_]);
    for (std::size_t axis = 0; float& mean : centres[cell])
      mean += (log.state(row)[++axis] - mean) / static_cast<float>(members[cell].size());
  }
  for (std::vector<Eigen::Index>& own : members) {
    // A threshold may round past all the states on one of its sides.
    if (own.empty()) own = {0};
    std::ranges::stable_sort(own, {}, [&](Eigen::Index row) { return leads_.begin()[row]; });
  }
}

/// The leading axis is first cut into bands, as if they were modes, since it matters most.
void StateCells::cut(StayLog log, std::size_t cells) {
  if (lead_ == 0 || varying == 1) {
    policy_.tree = partition_states(log, cells, true);
    return;
  }
  const float bands = std::ceil(0.6F * std::sqrt(static_cast<float>(cells))),
              lowest = policy_.lowest[lead_ - 1],
              width = (policy_.highest[lead_ - 1] - lowest) / bands;
  for (std::size_t row = 0; row < log.size(); ++row)
    log.states[row * log.dimension] =
        std::min(std::floor((log.state(row)[lead_] - lowest) / width), bands - 1);
  policy_.tree = partition_states(log, cells / most_full_grids, true);
  for (CellTree::Split& split : policy_.tree.splits) {
    if (split.axis > 0) continue;
    split.axis = static_cast<std::int32_t>(lead_);
    split.threshold = lowest + (split.threshold + 0.5F) * width;
  }
}

std::vector<Eigen::Index> StateCells::sample(std::size_t cell, std::size_t count) const {
  std::vector<Eigen::Index> rows(count);
  for (std::size_t i = 0; i < count; ++i)
    rows[i] = members[cell][(2 * i + 1) * members[cell].size() / (2 * count)];
  return rows;
}

void StateCells::settle_means(std::span<const std::size_t> counts) {
  for (std::size_t cell = 0; cell < members.size(); ++cell) {
    double sum = 0;
    for (const Eigen::Index row : sample(cell, counts[cell])) sum += leads_.begin()[row];
    means_.push_back(static_cast<float>(sum / static_cast<double>(counts[cell])));
  }
}

StateCells::CellSpan StateCells::span_of(std::span<const float> coordinates) const {
  float below = -HUGE_VALF, above = HUGE_VALF;
  std::int32_t node = policy_.tree.root();
  while (node >= 0) {
    const CellTree::Split& split = policy_.tree.splits.begin()[node];
    const bool is_below = coordinates.begin()[split.axis] < split.threshold;
    if (std::cmp_equal(split.axis, lead_)) (is_below ? above : below) = split.threshold;
    node = is_below ? split.below : split.above;
  }
  return {-1 - node, below, above};
}

double StateCells::edge_of(const double* state) const {
  if (lead_ == 0 || policy_.axes[lead_ - 1] != progress_axis) return -HUGE_VAL;
  std::vector<float> coordinates;
  add_coordinates(state, coordinates);
  const CellSpan span = span_of(coordinates);
  return policy_.direction > 0 ? std::min(span.above, policy_.highest[lead_ - 1])
                               : -std::max(span.below, policy_.lowest[lead_ - 1]);
}

CellBlend StateCells::blend_of(const double* state) const {
  thread_local std::vector<float> coordinates;
  coordinates.clear();
  add_coordinates(state, coordinates);
  const auto [cell, below, above] = span_of(coordinates);
  CellBlend blend{cell, cell};
  const float mean = means_.begin()[blend.cell], offset = coordinates[lead_] - mean;
  if (offset == 0) return blend;
  coordinates[lead_] = offset > 0 ? above : std::nextafter(below, -HUGE_VALF);
  const auto share_up_to = [&](float end) { return std::clamp(offset / (end - mean), 0.0F, 1.0F); };
  if (std::isfinite(coordinates[lead_])) {
    blend.neighbour = static_cast<std::int32_t>(policy_.tree.cell_of(coordinates));
    blend.share = share_up_to(means_.begin()[blend.neighbour]);
  } else if (policy_.axes[lead_ - 1] == progress_axis && policy_.direction * offset > 0) {
    blend.overhang = share_up_to((offset > 0 ? policy_.highest : policy_.lowest)[lead_ - 1]);
  }
  return blend;
}

}  // namespace patina::detail
