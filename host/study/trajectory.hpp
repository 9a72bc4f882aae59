// Replays a single path in full.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "host/study/study.hpp"
#include "kernels/models/all.hpp"
#include "patina/options.hpp"

namespace patina::detail {

enum class Event { start, flow, jump, failure, censored, unfinished, fault };

struct TrajectoryPoint {
  double time;
  double damage;
  std::uint32_t mode;  ///< from this time on
  Event event;
  std::vector<double> variables{};  ///< of a model from formulas, which has no damage or mode here
};

/// Its events, with points along the flow between them so that it plots as a curve.
std::vector<TrajectoryPoint> trace_path(const PlainModel& model, const Experiment& experiment,
                                        std::uint64_t path);

/// The same for any model.
using Tracer = std::function<std::vector<TrajectoryPoint>(const Experiment&, std::uint64_t path)>;

Tracer tracer_of(const StudyData& study, Precision precision);

}  // namespace patina::detail
