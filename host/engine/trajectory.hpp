// Replays a single path in full.
#pragma once

#include <cstdint>
#include <vector>

#include "patina/detail/models/all.hpp"

namespace patina::detail {

enum class Event { start, flow, jump, failure, censored, unfinished };

struct TrajectoryPoint {
  double time;
  double damage;
  std::uint32_t mode;  ///< from this time on
  Event event;
};

/// Its events, with points along the flow between them so that it plots as a curve.
std::vector<TrajectoryPoint> trace_path(const PlainModel& model, const Experiment& experiment,
                                        std::uint64_t path);

}  // namespace patina::detail
