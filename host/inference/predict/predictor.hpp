// predict, for a model from formulas.
#pragma once

#include <functional>
#include <vector>

#include "host/inference/measured_study.hpp"
#include "host/math/replicated_sample.hpp"
#include "host/study/outlook.hpp"
#include "patina/options.hpp"

namespace patina::detail {

struct OutlookOptions {
  SimulationOptions simulation{};  ///< its paths are the particles of each structure
  double risk = 1e-3;
  bool is_fleet = false;  ///< so that each takes fewer particles, and may go wrong alone

  /// Is shown each one's law of remaining life, on any thread.
  std::function<void(const ReplicatedSample&)> on_remaining_life{};
};

/// In the order of the records. A structure's digits depend on its name and its record alone.
std::vector<Outlook> predict_each(const MeasuredStudy& study, const Records& records,
                                  const OutlookOptions& options, const Control& control);

}  // namespace patina::detail
