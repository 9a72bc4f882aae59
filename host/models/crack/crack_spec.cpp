#include "host/models/crack/crack_spec.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>

#include <boost/math/quadrature/gauss.hpp>

#include "host/base/sort_distinct.hpp"

namespace patina::detail {

const JumpRule& CrackMode::rule_at(double length) const {
  static const JumpRule never;
  const auto next = std::ranges::upper_bound(jumps, length, {}, &JumpRule::from);
  return next == jumps.begin() ? never : *std::prev(next);
}

std::vector<double> CrackSpec::breaks() const {
  std::vector<double> lengths{initial_length, critical_length};
  for (const CrackMode& mode : modes) {
    for (const JumpRule& rule : mode.jumps) {
      lengths.push_back(std::clamp(rule.from, initial_length, critical_length));
    }
  }
  sort_distinct(lengths);
  return lengths;
}

std::vector<ModeWeight> CrackSpec::initial_law() const {
  std::vector<ModeWeight> law;
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    if (modes[mode].initial > 0) law.push_back({mode, modes[mode].initial});
  }
  return law;
}

double total_weight(std::span<const ModeWeight> law) {
  double total = 0;
  for (const ModeWeight& entry : law) total += entry.weight;
  return total;
}

using std::numbers::pi;

double log_intensity(const CrackedPlate& plate, double length) {
  return std::log(plate.stress_range *
                  std::sqrt(pi * length / std::cos(pi * length / plate.width)));
}

double slowness(const ParisLaw& law, double log_intensity) {
  return std::exp(-law.ln_c - law.m * log_intensity);
}

std::vector<double> graded_lengths(const CrackedPlate& plate, double from, double to, double step) {
  // Even in ln(a / (W / 2 - a)), which rises at least twice as fast as the log intensity.
  const double half = plate.width / 2;
  const double first = std::log(from / (half - from));
  const double span = std::log(to / (half - to)) - first;
  const auto cells = static_cast<int>(std::ceil(span / (2 * step)));
  std::vector<double> lengths{from};
  for (int i = 1; i < cells; ++i)
    lengths.push_back(half / (1 + std::exp(-first - span * i / cells)));
  lengths.push_back(to);
  return lengths;
}

CrackWay::CrackWay(const CrackedPlate& plate, double from, double to) {
  using Rule = boost::math::quadrature::gauss<double, 7>;
  const std::vector<double> lengths = graded_lengths(plate, from, to, 0.05);
  for (std::size_t i = 1; i < lengths.size(); ++i) {
    const double half = (lengths[i] - lengths[i - 1]) / 2, middle = lengths[i - 1] + half;
    for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
      const double weight = half * Rule::weights()[k], offset = half * Rule::abscissa()[k];
      nodes_.emplace_back(weight, log_intensity(plate, middle + offset));
      if (k > 0) nodes_.emplace_back(weight, log_intensity(plate, middle - offset));
    }
  }
}

double CrackWay::cycles(const ParisLaw& law) const {
  double sum = 0;
  for (const auto& [weight, intensity] : nodes_) sum += weight * slowness(law, intensity);
  return sum;
}

}  // namespace patina::detail
