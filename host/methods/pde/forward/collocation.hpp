// An implicit step for a stiff flow, on which a Taylor series could only creep: collocation at the
// five Radau points (Hairer and Wanner, 1996, section IV.5).
#pragma once

#include <span>
#include <vector>

#include "host/methods/pde/forward/series.hpp"

namespace patina::detail::pde {

struct CollocationStep {
  std::vector<Polynomial> courses;  ///< of the movers, in powers of the time over the step's length
  double error;                     ///< over what is allowed; infinite if Newton's method failed
};

/// `series` has been expanded at `row`, in `unit`s of time, and is left so. The error allowed to
/// each mover is `tolerance` times its `sizes` and its change.
CollocationStep collocate(TaylorExpansion& series, FixedRow row, double unit, double length,
                          std::span<const double> sizes, double tolerance);

}  // namespace patina::detail::pde
