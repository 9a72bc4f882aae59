#include "host/methods/sampling/rare_hazards.hpp"

namespace patina::detail::sampling {
namespace {

/// Dates are known as floats, and a window keeps clear of the failures at the date itself.
constexpr double date_rounding = 0x1p-22;

/// Of the failures since the last date. A density that rises exponentially does so by e in it.
constexpr double share_in_window = 0.6;

constexpr std::size_t fewest_window_failures = 20, most_windowed_times = 1000;

}  // namespace

SmoothSpan::SmoothSpan(std::span<const double> dates, double time, double horizon) : to(horizon) {
  const double own = static_cast<float>(time);
  const auto next = std::ranges::upper_bound(dates, own),
             same = std::ranges::lower_bound(dates, own);
  if (same != dates.begin()) earlier = same[-1] * (1 + date_rounding);
  is_at_date = same != next && time < horizon;
  follows_date = is_at_date || same != dates.begin();
  from = is_at_date ? time * (1 + date_rounding) : earlier;
  if (next != dates.end()) to = std::min(*next * (1 - date_rounding), horizon);
}

std::vector<DensityWindow> windows_before(std::span<const double> times,
                                          std::span<const double> dates,
                                          std::vector<WeightedFailure> failures) {
  std::vector<DensityWindow> windows;
  if (times.size() > most_windowed_times) return windows;
  std::ranges::stable_sort(failures, {}, &WeightedFailure::time);
  std::vector<double> before{0};
  for (const WeightedFailure& failure : failures) before.push_back(before.back() + failure.weight);
  const auto count_by = [&](double time) {
    return static_cast<std::size_t>(
        std::ranges::upper_bound(failures, time, {}, &WeightedFailure::time) - failures.begin());
  };
  for (const double time : times) {
    const double to = time * (1 - date_rounding), start = SmoothSpan(dates, time, time).earlier;
    const std::size_t first = count_by(start), end = count_by(to);
    if (end < first + fewest_window_failures) continue;
    const double outside = before[end] - share_in_window * (before[end] - before[first]);
    const auto edge =
        static_cast<std::size_t>(std::ranges::upper_bound(before, outside) - before.begin());
    const double from =
        failures[std::clamp(edge, first + 1, end - fewest_window_failures / 2) - 1].time;
    windows.insert(windows.end(), {{from, to, time}, {(from + to) / 2, to, time}});
  }
  return windows;
}

std::vector<DensityWindow> windows_after(double from, double to, double time) {
  const double middle = (from + to) / 2;
  return {{from, to, time},
          time <= middle ? DensityWindow{from, middle, time} : DensityWindow{middle, to, time}};
}

bool is_steep(std::span<const WeightedFailure> failures, double from, double to) {
  double weight = 0, moment = 0;
  for (const WeightedFailure& failure : failures)
    weight += failure.weight, moment += failure.weight * (failure.time - from) / (to - from);
  return std::abs(moment - weight / 2) > 0.075 * weight;  // as for a change by a factor of 2.5
}

std::optional<Estimate> density_at(double time, const SampledEvidence& evidence,
                                   const RareEventEstimator& estimator) {
  const auto found = std::ranges::find(evidence.windows, time, &DensityWindow::at);
  if (found == evidence.windows.end()) return std::nullopt;
  const auto totals = evidence.by_window.begin() + (found - evidence.windows.begin());
  if (totals->hits < fewest_window_failures) return std::nullopt;
  const Estimate wide = estimator.estimate_of(totals[0], evidence),
                 narrow = estimator.estimate_of(totals[1], evidence);
  const double gap = std::abs(wide.value - narrow.value);
  if (gap <= 2.5 * narrow.error) return Estimate{std::max(wide.value, 0.0), wide.error};
  return Estimate{std::max(narrow.value, 0.0), std::hypot(narrow.error, gap / 2)};
}

}  // namespace patina::detail::sampling
