// The quantization method, from any model's jump chains to a result.
#pragma once

#include "host/methods/quantization/projection.hpp"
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

}  // namespace patina::detail
