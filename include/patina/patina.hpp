// Patina's public interface. Everything in `patina::detail` may change between releases.
//
// The functions throw the errors of patina/error.hpp, and never print or exit.
#pragma once

#include <string>
#include <string_view>

#include "patina/cracks.hpp"
#include "patina/error.hpp"
#include "patina/maintenance.hpp"
#include "patina/model.hpp"
#include "patina/options.hpp"
#include "patina/reliability.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina {

std::string_view version();

/// Monte Carlo simulation.
Result simulate(const Study& study, const SimulationOptions& options = {},
                const Control& control = {});

Result solve_pde(const Study& study, const PdeOptions& options = {}, const Control& control = {});

Result solve_quantization(const Study& study, const QuantizationOptions& options = {},
                          const Control& control = {});

/// Runs the methods that take the model, and judges their differences against their errors.
Comparison compare(const Study& study, const ComparisonOptions& options = {},
                   const Control& control = {});

std::string to_json(const Study& study, const Result& result);
std::string to_json(const Study& study, const Comparison& comparison);

}  // namespace patina
