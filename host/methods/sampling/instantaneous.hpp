// The probability that g <= 0 at each output time, whether or not it was so before.
#pragma once

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

class InstantView {
 public:
  virtual ~InstantView() = default;

  /// A model whose paths fail at once if g <= 0 at one of `times`: that whose number is the
  /// horizon. Empty if that is no different from having failed by then.
  virtual std::optional<Runnable> frozen_at(std::span<const double> times,
                                            Precision precision) const = 0;
};

/// On the paths of a plain simulation, or on the first of them if there are very many times.
void add_instantaneous(const StudyData& study, const SimulationOptions& options,
                       const Control& control, Result& result);

}  // namespace patina::detail
