// Cuts the explored states into cells, and says between which of them another state lies.
#pragma once

#include "host/decisions/actions/exploration.hpp"
#include "host/decisions/actions/policy.hpp"
#include "host/study/degradation.hpp"

namespace patina::detail {

/// A state is worth a mean of two cells, whose own mean lies at its damage. If it took the value of
/// one, a cheap action would seem to undo some of the damage.
struct CellBlend {
  std::int32_t cell, neighbour;
  float share = 0;     ///< of the neighbour
  float overhang = 0;  ///< from 0 at the mean of the last cell, to 1 at the most damage seen
};

class StateCells {
 public:
  /// With at most `points` cells for each coordinate that varies, up to three. It fills in the
  /// policy, but for its orders. All must outlive it.
  StateCells(const ActedModel& model, const Relevance& relevance, const StayRunner& runner,
             const ExploredStates& explored, std::size_t points, Policy& policy);

  /// So many explored states, spread evenly over the cell's damage.
  std::vector<Eigen::Index> sample(std::size_t cell, std::size_t count) const;

  /// Has blends take each cell to stand for its `sample` of its own size.
  void settle_means(std::span<const std::size_t> counts);

  CellBlend blend_of(const double* state) const;

  /// The most progress in that state's cell, with the sign of its direction.
  double edge_of(const double* state) const;

  std::vector<std::vector<Eigen::Index>> members;  ///< of each cell, among the explored states
  std::vector<std::vector<float>> centres;
  std::size_t varying = 0;  ///< axes

 private:
  struct CellSpan {
    std::int32_t cell;
    float below, above;  ///< its bounds on the leading axis
  };

  CellSpan span_of(std::span<const float> coordinates) const;
  void add_coordinates(const double* state, std::vector<float>& to) const {
    detail::add_coordinates(model_, rows_, policy_.axes, state, to);
  }
  void cut(StayLog log, std::size_t cells);

  const ActedModel& model_;
  const StayRunner::StateRows& rows_;
  Policy& policy_;
  std::size_t lead_ =
      0;  ///< the tree's axis of the progress, or else of the age; 0 if neither varies
  std::vector<float> leads_, means_;  ///< on it: of each explored state, and of each cell
};

}  // namespace patina::detail
