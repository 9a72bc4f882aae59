// A sweep as JSON and CSV: the documents of its runs, joined, with `sweep_value` added.
#pragma once

#include <string>

#include "host/analyses/sweep.hpp"

namespace patina::detail {

std::string sweep_json(const Sweep& sweep);
std::string sweep_csv(const Sweep& sweep);

}  // namespace patina::detail
