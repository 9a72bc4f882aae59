// Runs the sampling method that is asked for, or chooses one.
#pragma once

#include <array>
#include <string_view>

#include "host/engine/run_context.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// In the order of `SamplingMethod`.
inline constexpr std::array<std::string_view, 7> sampling_method_names{
    "monte-carlo", "sobol", "stratified", "importance", "directional", "subset", "auto"};

namespace sampling {
inline std::string_view name_of(SamplingMethod method) {
  return sampling_method_names.at(static_cast<std::size_t>(method));
}
}  // namespace sampling

Result run_sampling(const StudyData& study, const SimulationOptions& options,
                    const Control& control, const RunContext& context);

}  // namespace patina::detail
