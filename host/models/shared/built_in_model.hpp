// A PDMP that has a kernel of its own, from which it gets the views that only need paths.
#pragma once

#include "host/engine/legs.hpp"
#include "host/engine/open_view.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"
#include "host/study/jump_chains.hpp"
#include "host/study/trajectory.hpp"
#include "kernels/models/all.hpp"

namespace patina::detail {

class BuiltInModel : public StudyModel,
                     public TraceView,
                     public ChainView,
                     public MaintenanceView,
                     public TabledView,
                     public LegView {
 public:
  using StudyModel::StudyModel;

  Runnable runnable(const Output& output, Precision precision) const final;
  Tracer tracer(const Output& output, Precision precision) const final;
  std::unique_ptr<JumpChains> jump_chains(const Output& output, double typical_length,
                                          const Control& control) const final;
  std::unique_ptr<Degradation> degradation(const StudyData& study) const final;
  UnderRule under_rule(Precision precision) const final;
  LegModel legs(const Output& output, Precision precision) const final;
};

/// Paths that are still in service at `last_date`, which may be infinite, are maintained then.
AnyModel with_rule(const PlainModel& model, const RuleData& rule, double last_date);

std::vector<TrajectoryPoint> trace_path(const PlainModel& model, const Experiment& experiment,
                                        std::uint64_t path);

}  // namespace patina::detail
