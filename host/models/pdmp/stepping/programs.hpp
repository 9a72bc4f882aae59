// The programs that are made of a model from formulas.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/models/pdmp/stepping/stepper.hpp"
#include "host/study/pdmp_spec.hpp"
#include "host/study/rule.hpp"
#include "host/study/study.hpp"

namespace patina::detail::formula {

/// Of an entry of `Output::states`.
Expr value_of_state(Stepper& stepper, std::size_t state);

/// Stops at each output time, to report the variables that are asked for.
void add_state_reports(Stepper& stepper, const Output& output);

/// Ends a path where a rule intervenes, with the causes and the payoff of `Maintained`.
void add_rule(Stepper& stepper, const RuleData& rule, double last_date);

/// How far the condition is from holding: 0 once it does, and about 1 at the start.
Expr margin_from(Stepper& stepper, Expr condition);

/// Ends each sound path with the least margin from failure that it had where it stopped.
void add_margin(Stepper& stepper);

/// A field that is 1 from each jump until a route of the caller's clears it. Taken after the forced
/// jumps, such a route sees each stay begin, and jumps at one instant count as one.
Expr add_stay_flag(Stepper& stepper);

/// From the values with which a path of a program that explains has ended, and what names the path.
std::string describe_fault(const PdmpSpec& spec, std::span<const Culprit> culprits,
                           std::span<const double> values, const std::string& path);

/// In order: for each of the times, the last such date up to it, the one before that, and the next.
std::vector<double> dates_around(const PdmpSpec& spec, std::span<const double> times);

}  // namespace patina::detail::formula
