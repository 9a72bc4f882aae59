// From the approximations at each time to a result.
#pragma once

#include <span>

#include "host/methods/reliability/instant.hpp"
#include "patina/result.hpp"

namespace patina::detail::reliability {

/// With the design points in the study's own terms.
CurvePoint point_of(const Instant& instant, double time, const RandomInputs& inputs);

/// One warning for each doubt, with the times that it is about.
void add_doubts(std::span<const Instant> instants, std::span<const double> times,
                const StudyData& study, Result& result);

}  // namespace patina::detail::reliability
