// The hazard and the mean lives that follow from a reliability index as a function of time.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/parallel.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"

namespace patina::detail::reliability {
namespace {

using TimeFunction = std::function<double(double)>;

/// Simpson's rule, on halves of halves until it is good to about 1e-5.
double simpson(const TimeFunction& f, double from, double to, std::array<double, 3> at, int depth) {
  const double width = to - from;
  const double left = f(from + width / 4), right = f(to - width / 4);
  const double coarse = (at[0] + 4 * at[1] + at[2]) / 6;
  const double fine = (at[0] + 4 * left + 2 * at[1] + 4 * right + at[2]) / 12;
  if (depth == 0 || !(std::abs(fine - coarse) > 1e-5 * at[0] + 1e-12))
    return width * (fine + (fine - coarse) / 15);
  return simpson(f, from, from + width / 2, {at[0], left, at[1]}, depth - 1) +
         simpson(f, from + width / 2, to, {at[1], right, at[2]}, depth - 1);
}

/// The integral of the reliability from each time to the horizon, with that from 0 first.
std::vector<double> lives_left(const IndexNear& index, const std::vector<double>& times,
                               double horizon, const Control& control) {
  std::vector<double> lives(times.size() + 1);
  parallel_for(control, lives.size(), 1, [&](std::size_t i) {
    const double from = i == 0 ? 0 : times[i - 1], to = i == times.size() ? horizon : times[i];
    const TimeFunction survival = [&](double time) {
      return normal_upper_tail(-index(time, std::min(i, times.size() - 1)));
    };
    if (from < to)
      lives[i] = simpson(survival, from, to,
                         {survival(from), survival((from + to) / 2), survival(to)}, 12);
  });
  for (std::size_t i = times.size(); i-- > 0;) lives[i] += lives[i + 1];
  return lives;
}

}  // namespace

void add_lifetime(const IndexNear& index, const StudyData& study, const Control& control,
                  Result& result) {
  const std::vector<double>& times = study.output.times;
  const double horizon = study.output.horizon.value_or(times.back());
  if (horizon == 0) return;
  std::vector<double> slopes(times.size());
  parallel_for(control, times.size(), 1, [&](std::size_t i) {
    const double step = 1e-4 * (times[i] > 0 ? times[i] : horizon);
    const double from = std::max(times[i] - step, 0.0), to = times[i] + step;
    slopes[i] = (index(to, i) - index(from, i)) / (to - from);
  });
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double probability = result.curve[i].failure_probability.value;
    const double before = i > 0 ? result.curve[i - 1].failure_probability.value : 0;
    if (!((slopes[i] * horizon > 0.01 || probability < 0.99 * before) &&
          std::max(probability, before) > 1e-30))
      continue;
    result.warnings.emplace_back(
        "the probability falls with time somewhere. It is that of g <= 0 at each time, and so less "
        "than that of having failed by then, which `patina simulate` gives.");
    return;
  }

  const std::vector<double> lives = lives_left(index, times, horizon, control);
  for (std::size_t i = 0; i < times.size(); ++i) {
    CurvePoint& point = result.curve[i];
    const double beta = point.beta.value_or(Estimate{}).value, survival = normal_upper_tail(-beta);
    const double density = std::isinf(beta) ? 0 : std::max(0.0, -slopes[i]) * normal_density(beta);
    if (!(survival > 0) || (std::isnan(slopes[i]) && !std::isinf(beta))) continue;
    point.density = {density, NAN};
    point.hazard = {density / survival, NAN};
    if (!std::isnan(lives[i + 1])) point.mean_residual_life = {lives[i + 1] / survival, NAN};
  }
  if (std::isnan(lives.front())) return;
  const double outliving = normal_upper_tail(-index(horizon, times.size() - 1));
  result.horizon = horizon;
  result.mean_exit_time = {lives.front(), NAN};
  result.censored_share = {outliving, NAN};
  if (outliving > 1e-4) {
    result.warnings.push_back(
        fmt::format("{:.3g}% outlive the horizon of {:g} {}, so the mean life and the mean "
                    "residual life depend "
                    "on it.",
                    100 * outliving, horizon, study.time_unit));
  }
}

}  // namespace patina::detail::reliability
