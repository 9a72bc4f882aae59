// The methods for rare events, for all the times of a study.
#pragma once

#include <optional>

#include "host/engine/replicate_checkpoint.hpp"
#include "host/engine/run_context.hpp"
#include "host/methods/sampling/evidence.hpp"

namespace patina::detail::sampling {

/// The relative error that these methods aim at, given neither a target nor a number of paths.
inline double default_target(const StudyData& study) {
  return study.model->facts.is_costly ? 0.1 : 0.01;
}

// The arguments of these two must outlive what they return.

/// For a method that searches the first draws of a path.
std::unique_ptr<RareEventModel> scored_model(const StudyData& study,
                                             const SimulationOptions& options,
                                             const Control& control);

/// For one that guides its paths as they go.
std::unique_ptr<RareEventModel> guided_model(const StudyData& study,
                                             const SimulationOptions& options,
                                             const Arithmetic& arithmetic, const Control& control,
                                             const RunContext& context);

/// Under `automatic` it gives no result if its pilot shows that plain paths would be quicker.
std::optional<Result> run_rare_events(RareEventModel& model, const StudyData& study,
                                      const SimulationOptions& options, const Control& control,
                                      ReplicateCheckpoint& checkpoint);

}  // namespace patina::detail::sampling
