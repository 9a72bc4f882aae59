// The cells of repeated maintenance. Each has a few states, with a table of each one's stay.
#pragma once

#include <vector>

#include "host/decisions/actions/state_cells.hpp"

namespace patina::detail {

/// Where a jump or an action leads, and what it costs.
struct Landing {
  std::int32_t cell;
  float cost;
  std::int32_t neighbour = 0;  ///< and its share: see `CellBlend`
  float share = 0;
};

/// A point of a flow. The sums run from the start of the stay, and all are discounted to there.
struct GridMoment {
  double time, progress;
  double survival, duration, running_cost, jump_chance;
  Landing jump;  ///< a sample of the random ones
  bool may_act;
};

struct StayTable {
  std::vector<GridMoment> points;
  std::vector<Landing> actions;  ///< by point, and then by action
  GridMoment end;                ///< whose jump is what follows for sure
};

struct DecisionCell {
  std::vector<StayTable> stays{};
  std::vector<CellOrder> candidates{};  ///< the first is never to act
  double visits = 0;                    ///< in the exploration
  double edge = -HUGE_VAL;              ///< the least level at which a repair may come
  std::vector<float> centre{};          ///< its mean state
};

struct DecisionGrid {
  /// Two more cells follow the tree's: a new structure, and the horizon.
  std::int32_t new_cell() const { return static_cast<std::int32_t>(cells.size()); }
  std::int32_t horizon_cell() const { return new_cell() + 1; }

  Policy policy;  ///< as yet without its orders
  std::vector<DecisionCell> cells{};
  std::vector<double> start{};  ///< the chance of each cell
  bool is_static = false;
};

/// With at most `points` cells for each coordinate that varies, up to three. The rule may be null.
DecisionGrid build_grid(const ActedModel& model, const Relevance& relevance,
                        const StayRunner& runner, const ExploredStates& explored,
                        std::size_t points, const RoughRule* rough, std::uint64_t seed,
                        const Control& control);

}  // namespace patina::detail
