// Replays a single path in full.
#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "host/study/study.hpp"

namespace patina::detail {

struct Experiment;

enum class Event { start, flow, jump, failure, censored, unfinished, fault };

struct TrajectoryPoint {
  double time;
  Event event;
  std::vector<double> values;
  std::uint32_t mode = 0;  ///< from this time on
};

/// Gives a path's events, with points along the flow between them so that it plots as a curve.
using Tracer = std::function<std::vector<TrajectoryPoint>(const Experiment&, std::uint64_t path)>;

struct TraceLabels {
  std::vector<std::string> values;
  std::vector<std::pair<std::size_t, std::string>> drawn{};  ///< in a report, each with its axis
  std::string mode{};                                        ///< empty if there are none
  std::vector<std::string> modes{};
};

class TraceView {
 public:
  virtual ~TraceView() = default;
  virtual Tracer tracer(const Output& output, Precision precision) const = 0;
  virtual TraceLabels trace_labels() const = 0;
};

}  // namespace patina::detail
