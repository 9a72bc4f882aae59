// The toy method's view.
#pragma once

namespace patina::toy {

class ExactLawView {
 public:
  virtual ~ExactLawView() = default;
  virtual double mean_life() const = 0;
  virtual double failed_by(double time) const = 0;
};

}  // namespace patina::toy
