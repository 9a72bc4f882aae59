// What a run knows beyond its result. A report draws from it, and so runs nothing again.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

/// The estimates from a run's first paths, or from its coarser grids.
struct EarlierEstimate {
  std::uint64_t size = 0;  ///< paths or points
  std::optional<Estimate> mean_exit_time{};
  CurvePoint last{};  ///< at the study's last time
};

struct Workings {
  /// The failure curve at or near these times, which are in order. A solver may keep to its own.
  std::function<std::vector<CurvePoint>(std::span<const double> times)> curve_at{};
  std::vector<EarlierEstimate> earlier{};  ///< in increasing size
};

/// The steps of a curve that is drawn as a line.
inline constexpr int smooth_steps = 120;

}  // namespace patina::detail
