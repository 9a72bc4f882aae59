// The quantization method, from any model's jump chains to a result.
#pragma once

#include "host/methods/method.hpp"
#include "host/methods/quantization/points.hpp"
#include "host/study/jump_chains.hpp"
#include "host/study/study.hpp"
#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// Throws InputError if an option is out of range.
void check(const QuantizationOptions& options);

Result run_quantization(JumpChains& chains, const Output& output,
                        const QuantizationOptions& options, const Control& control,
                        const quantization::Projector& projector = quantization::project);

// Its row of the table of methods.
void check_quantization(const ComparisonOptions& options);
Refusal quantization_refusal(const StudyData& study);
Result solve_by_quantization(const MethodCall& call);
std::string describe_grids(const Result& result);

}  // namespace patina::detail
