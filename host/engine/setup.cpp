// What a simulation needs before its first path: a back end, and bins from a pilot run.
#include <algorithm>

#include "host/base/control.hpp"
#include "host/engine/estimates.hpp"
#include "host/engine/pilot.hpp"

namespace patina::detail {

Setup::Setup(const Runnable& model, const StudyData& study, const SimulationOptions& options,
             const Control& control)
    : work_per_path(detail::work_per_path(model, horizon_of(study.output), control)),
      backend(choose_backend(model, horizon_of(study.output), options, thread_count(control),
                             work_per_path)) {
  backend.simulator->stop_on(control.stop);
  // A black box fails at the output times alone.
  pilot = model.is_black_box ? Pilot{1, 1, 0, horizon_of(study.output), {}}
                             : run_pilot(*backend.simulator, study, model.limits,
                                         {work_per_path, options.paths.value_or(UINT64_MAX)});
  if (work_per_path == 0) work_per_path = pilot.stays_per_path;
  if (model.is_maintained) {
    // A rule may end nearly all paths at once, and leave a rare one its whole life.
    pilot.latest = std::max(pilot.latest, run_pilot_on_cpu(study).latest);
  }
  // An exit at time 0 would stretch the bins over all the floats.
  if (pilot.earliest == 0) pilot.earliest = 1e-4 * std::min(pilot.latest, horizon_of(study.output));
  reach_to(pilot.latest, model, study.output);
  if (model.state_scales) {
    bins.state_scales =
        model.state_scales({pilot_seed, horizon}, model.has_draws ? pilot.paths : 1, control);
  }
}

bool Setup::takes_gpu_for(std::uint64_t paths, const Runnable& model, SimulationOptions options,
                          const Control& control) {
  const int threads = thread_count(control);
  if (!backend.spares_compiling ||
      !repays_compiling(model, static_cast<double>(paths) * work_per_path, threads))
    return false;
  options.paths = paths;
  backend = choose_backend(model, horizon, options, threads, work_per_path);
  backend.simulator->stop_on(control.stop);
  return true;
}

void Setup::reach_to(double life, const Runnable& model, const Output& output) {
  pilot.latest = life;
  std::vector<StateScale> scales = std::move(bins.state_scales);
  bins = make_bins(pilot, output, model.dates);
  bins.state_scales = std::move(scales);
  horizon = effective_horizon(bins, output);
}

}  // namespace patina::detail
