#include "host/models/crack/pde/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "patina/error.hpp"

namespace patina::detail::pde {
namespace {

/// A mode that has borne this hazard since it could last be entered holds under 1e-9.
constexpr double emptying_hazard = 21;

/// Of the distance to 0 or to half the width, where the flow is singular.
constexpr double longest_share = 0.1;

constexpr std::size_t max_active_modes = 1'000'000;  // summed over the stretches

/// The modes that are not yet empty, and all that these lead to. An entry resets a mode's hazard.
std::vector<ActiveMode> activate(const CrackSpec& spec, double length, std::vector<double>& borne) {
  std::vector<std::size_t> reached;
  for (std::size_t mode = 0; mode < borne.size(); ++mode) {
    if (borne[mode] < emptying_hazard) reached.push_back(mode);
  }
  std::vector<ActiveMode> active;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const JumpRule& rule = spec.modes[reached[next]].rule_at(length);
    active.push_back({reached[next], rule.rate, &rule.to, total_weight(rule.to)});
    for (const ModeWeight& entry : rule.to) {
      if (borne[entry.mode] >= emptying_hazard) reached.push_back(entry.mode);
      borne[entry.mode] = 0;
    }
  }
  return active;
}

}  // namespace

double cycles_per_length(const CrackedPlate& plate, const ParisLaw& law, double length) {
  const double angle = std::numbers::pi * length / plate.width;
  const double squared_intensity =
      plate.stress_range * plate.stress_range * plate.width * angle / std::cos(angle);
  return 1 / (std::exp(law.ln_c) * std::pow(squared_intensity, law.m / 2));
}

std::vector<Stretch> cut_into_stretches(const CrackSpec& spec) {
  std::vector<double> borne(spec.modes.size(), emptying_hazard);
  for (const ModeWeight& start : spec.initial_law()) borne[start.mode] = 0;

  std::vector<Stretch> stretches;
  std::size_t size = 0;
  double from = spec.initial_length;
  for (const double end : spec.breaks()) {
    while (from < end) {
      Stretch stretch{from, end, activate(spec, from, borne)};
      const auto hazard_per_length = [&](const ActiveMode& mode, double length) {
        return mode.rate * cycles_per_length(spec.plate, spec.modes[mode.index].law, length);
      };
      double step = longest_share * std::min(from, spec.plate.width / 2 - from);
      for (const ActiveMode& mode : stretch.modes) {
        if (mode.rate > 0) step = std::min(step, 1 / hazard_per_length(mode, from));
      }
      stretch.to = std::min(from + step, end);
      for (const ActiveMode& mode : stretch.modes) {
        borne[mode.index] += (stretch.to - from) * hazard_per_length(mode, stretch.to);
      }
      size += stretch.modes.size();
      if (size > max_active_modes) {
        throw ComputationError(
            "the PDE solver cannot resolve this crack model: a mode is left again after almost no "
            "growth. Use `simulate`, or lower the rates of the slowest modes.");
      }
      from = stretch.to;
      stretches.push_back(std::move(stretch));
    }
  }
  return stretches;
}

}  // namespace patina::detail::pde
