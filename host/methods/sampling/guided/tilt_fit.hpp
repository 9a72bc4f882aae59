// The tilts of each cell, by cross-entropy: rates and draws as they are on the way to failure.
#pragma once

#include "host/methods/sampling/guided/worth_fit.hpp"

namespace patina::detail::sampling {

/// What is kept for outcomes that the fit has not seen.
struct TiltCaution {
  double forced_jumps;  ///< in a life
  double rate_share;    ///< of the total rate, for jumps to share evenly
  double band_share;    ///< of a jump's draws, for their bands to share evenly
  double birth_share;   ///< the same, of the first draws
};

class TiltFit {
 public:
  /// No tilt at all. The model must outlive it.
  explicit TiltFit(const GuidedLegs& model);

  TiltFit(const GuidedLegs& model, const WalkHistory& history, const WorthFit& worth);

  /// See `TiltLayout`.
  std::vector<double> table(const FailureAim& aim, const TiltCaution& caution) const;

 private:
  /// Of a cell, or of the birth.
  struct CellTilts {
    std::vector<double> factors;
    std::vector<std::array<double, DrawBands::count>> chances;
  };
  struct TiltSums;

  void find_divides(const WalkHistory& history);
  static TiltSums sums_below(std::int32_t node, const WorthTree& tree,
                             const std::vector<TiltSums>& sums);
  void fit_below(std::int32_t node, const WorthTree& tree, const std::vector<TiltSums>& sums,
                 CellTilts tilts);

  const GuidedLegs* model_;
  std::vector<double> divides_;
  CellTilts birth_;
  std::vector<CellTilts> cells_;
};

}  // namespace patina::detail::sampling
