// A model from formulas, in each form that the engine and the solvers take.
#pragma once

#include <memory>

#include "host/engine/runnable.hpp"
#include "host/study/degradation.hpp"
#include "host/study/jump_chains.hpp"
#include "host/study/trajectory.hpp"

namespace patina::detail {

/// Throws InputError if a process of a limit state cannot be simulated.
void check_expansions(const PdmpSpec& spec);

/// What `runnable_formulas` runs.
Program simulation_program(const PdmpSpec& spec, const Output& output, Precision precision);

Runnable runnable_formulas(const PdmpSpec& spec, const Output& output, Precision precision);

/// In double precision, and for `exit_times` alone: see `Additions::margin`. The draws of a limit
/// state must all be given, as normal values.
Runnable formulas_with_margins(const PdmpSpec& spec);

Runnable maintained_formulas(const PdmpSpec& spec, const RuleData& rule, double last_date,
                             Precision precision);

Tracer formula_tracer(const PdmpSpec& spec, const Output& output, Precision precision);

std::unique_ptr<JumpChains> formula_chains(const PdmpSpec& spec, const Output& output,
                                           double typical_length, const Control& control);

/// Throws InputError if the model names no damage.
std::unique_ptr<Degradation> formula_degradation(const StudyData& study);

}  // namespace patina::detail
