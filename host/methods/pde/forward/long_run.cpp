#include "host/methods/pde/forward/long_run.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace patina::detail::pde {
namespace {

/// A change of fewer standard errors may be the quadrature's own.
constexpr double significance = 3.5;

/// sin^4, whose mean is 3/8. It evens out modes that take turns.
double weight_of(std::size_t place, std::size_t count) {
  const auto whole = static_cast<double>(count);
  const double angle = std::numbers::pi * (static_cast<double>(place) + 0.5) / whole;
  return std::pow(std::sin(angle), 4) / (0.375 * whole);
}

double ended_mass(const MassLedger& ledger) {
  return std::accumulate(ledger.modes.begin(), ledger.modes.end(), ledger.survived) +
         lost_mass(ledger);
}

}  // namespace

std::optional<LongRun> LongRun::of(const ProcessLayout& layout, const ForwardQuestion& question) {
  const std::optional<double> period = layout.period_of_dates();
  if (question.end < HUGE_VAL || layout.reads_time || !period) return std::nullopt;
  double last = question.times.back();
  for (const auto& [calendar, flags] : layout.calendars)
    last = std::max(last, calendar.dates.empty() ? 0 : calendar.dates.back());
  return LongRun(layout.first_passenger, last + 1e-9 * (last + question.time_scale), *period);
}

void LongRun::fold(StateRow row, MassLedger& gains) {
  const double mass = row.back(), beyond = row[0] - start_;
  if (beyond < 0) {
    early_mass_ += mass;
  } else {
    const double skipped = period_ > 0 ? period_ * std::floor(beyond / period_) : beyond;
    gains.lived += mass * skipped;
    row[0] = period_ > 0 ? row[0] - skipped : start_;
  }
  if (origin_.empty()) origin_.assign(row.begin(), row.end()), origin_[0] = start_;
  next_.mass += mass, next_.time += mass * row[0];
  next_.moments.resize(2 * columns_);
  for (std::size_t i = 0; i < columns_; ++i) {
    const double offset = row[i] - origin_[i];
    next_.moments[2 * i] += mass * offset, next_.moments[2 * i + 1] += mass * offset * offset;
  }
}

void LongRun::note(MassLedger gains) {
  if (!history_.empty()) {
    gains.lived += next_.time - history_.back().time;
    history_.back().gains = std::move(gains);
  }
  if (std::exchange(early_mass_, 0) > 0) history_.clear();
  history_.push_back(std::exchange(next_, {}));
}

LongRun::GenerationSums LongRun::average(std::size_t half) const {
  const std::size_t count = length() / 2;
  const auto window = std::span(history_).subspan(length() - (2 - half) * count, count);
  GenerationSums sums{.moments = std::vector<double>(2 * columns_)};
  for (std::size_t n = 0; n < count; ++n) sums.mass += weight_of(n, count) * window[n].mass;
  for (std::size_t n = 0; n < count; ++n) {
    const double weight = weight_of(n, count) / sums.mass;
    sums.gains.add(window[n].gains, weight);
    for (std::size_t i = 0; i < sums.moments.size(); ++i)
      sums.moments[i] += weight * window[n].moments[i];
  }
  return sums;
}

/// A drift must not matter even if it went on for all the generations that a life has left.
bool LongRun::have_settled(std::span<const LongRun* const> runs, double tolerance) {
  std::vector<std::vector<double>> changes;  // by run
  std::vector<double> allowed;
  for (const LongRun* const run : runs) {
    const GenerationSums early = run->average(0), late = run->average(1);
    const double ending = ended_mass(late.gains);
    if (!(ending > 0)) return false;
    const double share =
        0.01 * tolerance / late.mass * std::min(ending * static_cast<double>(run->length()), 1.0);
    std::vector<double>& own = changes.emplace_back();
    allowed.clear();
    const auto hold = [&](double before, double after, double size) {
      own.push_back(after - before), allowed.push_back((share + 1e-12) * size);
    };
    hold(early.gains.lived, late.gains.lived, late.gains.lived);
    for (std::size_t mode = 0; mode < late.gains.modes.size(); ++mode)
      hold(early.gains.modes[mode], late.gains.modes[mode], ending);
    for (std::size_t i = 0; i < late.moments.size(); i += 2) {
      const auto variance = [i](const GenerationSums& sums) {
        return sums.moments[i + 1] - sums.moments[i] * sums.moments[i];
      };
      const double rounding = std::abs(run->origin_[i / 2]) + std::abs(late.moments[i]);
      hold(early.moments[i], late.moments[i], std::sqrt(std::abs(variance(late))));
      allowed.back() += 1e-13 * rounding;
      hold(variance(early), variance(late), variance(late));
      allowed.back() += 1e-13 * late.moments[i + 1] + std::pow(1e-13 * rounding, 2);
    }
  }
  const std::vector<Estimate> means = averaged(changes);
  for (std::size_t i = 0; i < means.size(); ++i) {
    if (!(std::abs(means[i].value) <= significance * means[i].error + allowed[i])) return false;
  }
  return true;
}

/// The life is cut at a generation of the later half, drawn by the weights. The mass that is there
/// then goes on as the average does.
void LongRun::close(MassLedger& ledger) const {
  const GenerationSums late = average(1);
  const std::size_t count = length() / 2;
  ledger.lived += history_.back().time;
  double cut = 0;
  for (std::size_t n = 0; n < count; ++n) {
    cut += weight_of(n, count);
    ledger.add(history_[length() - count + n].gains, -cut);
  }
  ledger.add(late.gains, late.mass / ended_mass(late.gains));
}

}  // namespace patina::detail::pde
