// Functions that are built of plainer operations, and so get their derivatives and bounds from
// those.
#pragma once

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// ln |Gamma(x)|, to within about 1e-14 and a rounding.
Expr log_gamma(Expr x);

Expr gamma_function(Expr x);

/// Infinite at 0 and 1, and NaN beyond.
Expr normal_quantile(Expr p);

}  // namespace patina::detail::formula
