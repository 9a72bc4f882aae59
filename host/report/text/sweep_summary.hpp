// A sweep for people to read, with a column for each value.
#pragma once

#include <string>

#include "host/report/text/summary.hpp"
#include "host/sweep/sweep.hpp"

namespace patina::report {

Summary sweep_summary(const detail::Sweep& sweep);

/// The verdict, if methods were compared.
std::string sweep_in_words(const detail::Sweep& sweep);

}  // namespace patina::report
