// How far rounding and integration move a model's paths, from pairs with the same draws.
#pragma once

#include <string>
#include <vector>

namespace patina::detail {

/// Each is a mean over the pairs, whatever its sign, so it bounds the bias.
struct PathDifferences {
  struct StateGap {
    double gap = 0;
    double sd = 0;
    double scale = 0;  ///< how far the variable moves
  };

  std::size_t pairs = 0;  ///< whose reference is sound

  double relative_time = 0;  ///< among the paths that fail
  double time = 0;           ///< among all
  double variation = 0;  ///< the sd of one path's exit time, as it bears on their mean, over that

  std::vector<double> probabilities{};  ///< at each output time
  double crossed = 0;  ///< the largest share that passes an output time, or fails in another mode
  std::vector<StateGap> states{};

  /// The worst of the probes, over its spread. A failure too rare to be seen may depend on it.
  double unseen = 0;
  std::string unseen_name{};

  /// What the reference's own rounding may do to a margin, as a share of it.
  double rounding = 0;
  std::string rounding_name{};

  /// The largest, in standard errors of so many paths. None of those counts as less than `least`,
  /// relative to its estimate.
  double in_standard_errors(double paths, double least) const;
};

}  // namespace patina::detail
