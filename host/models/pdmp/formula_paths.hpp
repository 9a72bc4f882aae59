// Compiles a model from formulas to each form that the engine runs.
#pragma once

#include "host/engine/runnable.hpp"
#include "host/study/pdmp_spec.hpp"
#include "host/study/rule.hpp"

namespace patina::detail {

/// What `runnable_formulas` runs.
Program simulation_program(const PdmpSpec& spec, const Output& output, Precision precision);

Runnable runnable_formulas(const PdmpSpec& spec, const Output& output, Precision precision);

/// In double precision, and for `exit_times` alone: see `Additions::margin`.
Runnable formulas_with_margins(const PdmpSpec& spec);

Runnable maintained_formulas(const PdmpSpec& spec, const RuleData& rule, double last_date,
                             Precision precision);

}  // namespace patina::detail
