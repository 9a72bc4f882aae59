// Quantization of a study's model: its chains, its arithmetic, and where to search.
#pragma once

#include "host/methods/method.hpp"

namespace patina::detail {

void check_quantization(const ComparisonOptions& options);
Refusal quantization_refusal(const StudyData& study);
Result solve_by_quantization(const MethodCall& call);
std::string describe_grids(const Result& result);
bool coarsen_grids(ComparisonOptions& options, int divisor);

}  // namespace patina::detail
