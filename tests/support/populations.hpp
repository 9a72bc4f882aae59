// Takes a population through some legs, to compare back ends by.
#pragma once

#include <vector>

#include "host/engine/legs.hpp"
#include "host/engine/pilot.hpp"
#include "host/methods/sampling/array/array_job.hpp"
#include "host/methods/sampling/guided/tilt_fit.hpp"
#include "patina/patina.hpp"

namespace patina::test {

/// The sealed tally of one replicate of array-RQMC, with a sort plan from the same back end.
inline std::string sorted_replicate(const Study& study, const detail::LegModel& legs,
                                    Precision precision, detail::Simulator& simulator,
                                    std::uint64_t paths) {
  const detail::StudyData& data = study.data();
  detail::Bins bins = make_bins(run_pilot_on_cpu(data), data.output);
  const double horizon = effective_horizon(bins, data.output);
  const detail::Runnable plain = runnable(data, precision);
  if (plain.state_scales) bins.state_scales = plain.state_scales({1, horizon}, 100, {});
  const auto members = simulator.populate();
  detail::sampling::ArrayJob job(
      legs, detail::sampling::find_sort_plan(legs, *members, paths, horizon), bins, horizon);
  job.seed = 5, job.paths = paths;
  return job.run(0, *members);
}

/// The times and the weights of the failures of one tilted walk, which is resampled as it goes.
inline std::vector<double> guided_failures(const detail::GuidedLegs& legs, double until,
                                           detail::Simulator& simulator, std::size_t roots) {
  detail::sampling::Guide guide{{-1, until, 0, UINT64_MAX}, {0.4, 1.5, 0.5}};
  guide.tilts = detail::sampling::TiltFit(legs).table(guide.aim, {0.5, 0.2, 0.1, 0.3});
  std::vector<double> found;
  for (const auto& failure : walk(*simulator.populate(), legs, guide, roots, 9).failures)
    found.insert(found.end(), {failure.time, failure.weight});
  return found;
}

}  // namespace patina::test
