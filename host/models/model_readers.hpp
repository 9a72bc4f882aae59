// Reads the [model] table of a study, for each kind of model.
#pragma once

#include <string_view>
#include <vector>

#include "host/base/toml/field.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

inline const std::vector<std::string_view> corrosion_keys{"kind", "threshold", "clock",
                                                          "protection", "environment"};
inline const std::vector<std::string_view> crack_keys{"kind",           "stress_range",    "width",
                                                      "initial_length", "critical_length", "mode"};

inline const std::vector<std::string_view> pdmp_keys{
    "kind", "parameters", "state",     "derivative",         "flow",      "failure",
    "jump", "damage",     "tolerance", "absolute_tolerance", "max_jumps", "max_steps"};
inline const std::vector<std::string_view> limit_state_keys{
    "kind", "g", "variables", "parameters", "correlation", "processes"};
inline const std::vector<std::string_view> plate_keys{"kind",
                                                      "length",
                                                      "width",
                                                      "thickness",
                                                      "young_modulus",
                                                      "poisson_ratio",
                                                      "hardening_modulus",
                                                      "transition_time",
                                                      "depth_time",
                                                      "refinement",
                                                      "corrosion_steps",
                                                      "variables",
                                                      "correlation",
                                                      "processes"};

CorrosionSpec read_corrosion(const Field& field);
CrackSpec read_crack(const Field& field);
PdmpSpec read_pdmp(const Field& field);

/// `span` is the last time that the study asks about.
PdmpSpec read_limit_state(const Field& field, std::optional<double> span);
BlackBoxSpec read_plate(const Field& field, std::optional<double> span);

/// The [prediction] table, which goes with a crack model.
Misfit read_misfit(const Field& field, const CrackSpec& model);

}  // namespace patina::detail
