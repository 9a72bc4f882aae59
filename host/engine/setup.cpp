#include "host/engine/setup.hpp"

#include <algorithm>

#include "host/common/control.hpp"
#include "host/engine/bins.hpp"

namespace patina::detail {

Setup::Setup(const Runnable& model, const StudyData& study, const SimulationOptions& options,
             const Control& control)
    : backend(choose_backend(model, horizon_of(study.output), options, thread_count(control))) {
  // A black box fails at the output times alone.
  Pilot pilot = model.is_black_box ? Pilot{1, 1, 0, horizon_of(study.output), {}}
                                   : run_pilot(*backend.simulator, study, model.limits);
  if (model.is_maintained) {
    // A rule may end nearly all paths at once, and leave a rare one its whole life.
    pilot.latest = std::max(pilot.latest, run_pilot_on_cpu(study).latest);
  }
  // An exit at time 0 would stretch the bins over all the floats.
  if (pilot.earliest == 0) pilot.earliest = 1e-4 * std::min(pilot.latest, horizon_of(study.output));
  bins = make_bins(pilot, study.output);
  horizon = effective_horizon(bins, study.output);
  if (model.state_scales)
    bins.state_scales = model.state_scales({pilot_seed, horizon}, pilot.paths);
  stays_per_path = pilot.stays_per_path;
}

}  // namespace patina::detail
