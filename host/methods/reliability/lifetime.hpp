// The hazard and the mean lives that follow from a reliability index as a function of time.
#pragma once

#include <cstddef>
#include <functional>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail::reliability {

/// The index at a time, near the curve's point of this number; NaN if it has none.
using IndexNear = std::function<double(double time, std::size_t point)>;

/// Adds nothing but a warning if the index rises with time.
void add_lifetime(const IndexNear& index, const StudyData& study, const Control& control,
                  Result& result);

}  // namespace patina::detail::reliability
