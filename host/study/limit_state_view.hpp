// A model that fails when a function g of random inputs is 0 or less.
#pragma once

#include <memory>

#include "host/math/random_inputs.hpp"
#include "patina/options.hpp"

namespace patina::detail {

namespace reliability {
class StandardLimitState;
}

struct LimitStateFacts {
  RandomInputs inputs;
  bool sees_one_time = false;      ///< g depends on a process through its present value alone
  bool has_lifetime = false;       ///< g may be followed in time, for the hazard and residual life
  bool shows_outcrossing = false;  ///< so that `compare` runs PHI2
};

class LimitStateView {
 public:
  virtual ~LimitStateView() = default;

  virtual const LimitStateFacts& limit_state() const = 0;

  /// On its own inputs, or on those at one time. The model and the arguments must outlive it.
  virtual std::unique_ptr<reliability::StandardLimitState> in_standard_space(
      const RandomInputs& inputs, const Control& control) const = 0;
};

}  // namespace patina::detail
