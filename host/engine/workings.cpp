// What a report draws from a plain simulation's tallies.
#include <algorithm>
#include <utility>

#include "host/base/sort_distinct.hpp"
#include "host/engine/estimates.hpp"
#include "host/engine/sample.hpp"
#include "host/study/workings.hpp"

namespace patina::detail {
namespace {

/// The ends of the bins that hold these times, where the counts of failures are exact.
std::vector<double> ends_of_bins(std::span<const double> times, const Bins& bins, double horizon) {
  std::vector<double> ends;
  for (const double time : times) {
    const std::uint32_t bin = bins.view().bin_of(time_key(time));
    if (bin + 1 < bins.grid.censored_bin)  // the last has no end
      ends.push_back(std::min<double>(from_bits(bins.last_key_of_bin[bin]), horizon));
  }
  sort_distinct(ends);
  return ends;
}

}  // namespace

std::shared_ptr<const Workings> workings_of(Tally tally, std::span<const Tally> stages,
                                            const Setup& setup, const Runnable& model,
                                            const StudyData& study) {
  auto workings = std::make_shared<Workings>();
  for (const Tally& stage : stages) {
    if (stage.paths == tally.paths || study.output.times.empty()) break;
    const Sample sample(stage, setup.bins, setup.horizon, model.dates);
    const bool has_mean = model.has_lifetime && sample.finished() >= 2;
    workings->earlier.push_back({stage.paths,
                                 has_mean ? std::optional(sample.mean()) : std::nullopt,
                                 sample.at(study.output.times.back())});
  }
  if (!model.has_lifetime || !study.model || study.model->facts.is_tied_to_times) return workings;
  tally.states = {};
  workings->curve_at = [tally = std::move(tally), bins = setup.bins, horizon = setup.horizon,
                        dates = model.dates](std::span<const double> times) {
    const Sample sample(tally, bins, horizon, dates);
    std::vector<CurvePoint> curve;
    for (const double time : ends_of_bins(times, bins, horizon)) curve.push_back(sample.at(time));
    return curve;
  };
  return workings;
}

}  // namespace patina::detail
