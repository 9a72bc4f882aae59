#include "host/models/crack/predict/life_lines.hpp"

#include <algorithm>
#include <cmath>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t fewest_specimens = 10, line_count = 48;

/// In sds of the specimens, of a crack that is one of their kind.
constexpr double farthest_crack = 4;

std::array<double, 3> marks_of(const CrackSpec& model) {
  return {model.plate.stress_range, model.plate.width, model.critical_length};
}

std::optional<LifeLines::LifeLine> line_at(std::span<const LifeLines::LifeLine> lines,
                                           double length) {
  const auto after = std::ranges::lower_bound(lines, length, {}, &LifeLines::LifeLine::length);
  if (after == lines.begin() || after == lines.end()) return std::nullopt;
  const LifeLines::LifeLine &a = *(after - 1), &b = *after;
  const auto mix = [share = (length - a.length) / (b.length - a.length)](double x, double y) {
    return std::lerp(x, y, share);
  };
  return LifeLines::LifeLine{length,
                             mix(a.cycles, b.cycles),
                             mix(a.spread, b.spread),
                             mix(a.remaining, b.remaining),
                             mix(a.slope, b.slope),
                             mix(a.scatter, b.scatter)};
}

}  // namespace

/// The lines lie closer at the start, where the cycles so far change by larger factors.
LifeLines fit_life_lines(const CrackSpec& model, std::span<const FittedSpecimen> specimens) {
  LifeLines all{marks_of(model)};
  if (specimens.size() < fewest_specimens) return all;
  double first = model.initial_length;
  for (const FittedSpecimen& specimen : specimens)
    first = std::min(first, specimen.readings.front().length);
  const LengthGrid grid = grid_for(specimens, model.plate, {first, model.critical_length});
  const std::vector<MeasuredCurve> curves = curves_of(specimens, grid);
  for (std::size_t step = 0; step < line_count; ++step) {
    const double length = first * std::pow(model.critical_length / first,
                                           std::pow(static_cast<double>(step) / line_count, 1.5));
    std::vector<double> x, y;
    for (const MeasuredCurve& curve : curves) {
      const double cycles = curve.cycles_at(length),
                   remaining = curve.cycles_at(model.critical_length) - cycles;
      if (cycles > 0 && remaining > 0)
        x.push_back(std::log(cycles)), y.push_back(std::log(remaining));
    }
    if (10 * x.size() < 9 * curves.size()) continue;
    const double centre = mean_of(x).value, spread = sd_of(x).value;
    const Gaussian middle = regress(x, y, centre);
    if (spread > 0 && middle.sd > 0)
      all.lines.push_back({length, std::exp(centre), spread, std::exp(middle.mean),
                           regress(x, y, centre + 1).mean - middle.mean, middle.sd});
  }
  return all;
}

std::optional<Gaussian> log_remaining_life(const CrackSpec& model, const Misfit& misfit,
                                           std::span<const Reading> readings) {
  const auto& [marks, lines] = misfit.life_lines;
  if (marks != marks_of(model) || readings.empty()) return std::nullopt;
  const auto score = [](const Reading& reading, const LifeLines::LifeLine& line) {
    return std::log(reading.cycles / line.cycles) / line.spread;
  };
  const auto first = line_at(lines, readings.front().length),
             last = line_at(lines, readings.back().length);
  // So near the start, a reading's own error outweighs the specimens' spread.
  const bool is_first_telling = first && first->cycles > 0.05 * first->remaining;
  if (!last || !(std::abs(score(readings.back(), *last)) < farthest_crack) ||
      (is_first_telling && !(std::abs(score(readings.front(), *first)) < farthest_crack)))
    return std::nullopt;
  const double z = score(readings.back(), *last),
               count = static_cast<double>(misfit.specimens.value_or(fewest_specimens));
  return Gaussian{std::log(last->remaining) + last->slope * z * last->spread,
                  last->scatter * std::sqrt(1 + (1 + z * z) / count)};
}

}  // namespace patina::detail
