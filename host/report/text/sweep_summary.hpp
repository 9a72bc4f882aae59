// A sweep for people to read, with a column for each value.
#pragma once

#include <string>

#include "host/analyses/sweep.hpp"
#include "host/report/text/summary.hpp"

namespace patina::report {

Summary sweep_summary(const detail::Sweep& sweep);

/// The verdict, if methods were compared.
std::string sweep_in_words(const detail::Sweep& sweep);

}  // namespace patina::report
