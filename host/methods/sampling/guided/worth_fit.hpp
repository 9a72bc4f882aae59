// Learns from a history how likely each state is to reach a level of the margin.
#pragma once

#include "host/methods/sampling/guided/walk.hpp"

namespace patina::detail::sampling {

/// The next goal: a margin that some paths have reached, and that is far less likely than the last.
struct MarginLevel {
  double margin;
  double weight;  ///< of the paths that have reached it
  double paths = 0, effective_paths = 0;
};

/// It is the last one again if no path has passed that.
MarginLevel next_level(const WalkHistory& history, double last);

struct WorthFit {
  WorthTree tree;  ///< whose worth errs on the high side where little is known

  /// For each leg, the weight that it has led to the level; NaN if it began beyond that.
  std::vector<double> returns;
};

WorthFit fit_worth(const WalkHistory& history, double level);

}  // namespace patina::detail::sampling
