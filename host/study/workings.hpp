// What a run knows beyond its result. A report draws from it, and so runs nothing again.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

/// The estimates from a run's first paths, or from its coarser grids.
struct EarlierEstimate {
  std::uint64_t size = 0;  ///< paths or points
  std::optional<Estimate> mean_exit_time{};
  CurvePoint last{};  ///< at the study's last time
  std::optional<Estimate> last_observed{};
};

/// The law of a variable over time, among the paths that have not failed.
struct MovingLaw {
  static constexpr std::array<double, 5> levels{0.05, 0.25, 0.5, 0.75, 0.95};

  struct LawAtTime {
    double time, mean;
    std::array<double, levels.size()> quantiles;
  };

  std::string name;
  std::vector<LawAtTime> course{};
};

struct Workings {
  /// The failure curve at or near these times, which are in order. A solver may keep to its own.
  std::function<std::vector<CurvePoint>(std::span<const double> times)> curve_at{};
  std::vector<EarlierEstimate> earlier{};  ///< in increasing size
  std::vector<MovingLaw> laws{};
  std::string refined = "points";  ///< what the sizes of a solver's earlier estimates count
};

/// The steps of a curve that is drawn as a line.
inline constexpr int smooth_steps = 120;

}  // namespace patina::detail
