// Gathers the specimens' Paris laws into a few modes.
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "host/methods/quantization/points.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/crack/fit/calibration.hpp"

namespace patina::detail {
namespace {

/// What the log of the length at which a stage ends counts for, against a log speed.
constexpr double end_weight = 0.2;

struct Intensities {
  double mean = 0;
  double sd = 0;
};

/// Of the log intensity, over the cycles of a typical stage.
Intensities intensities_of(std::span<const GrowthStage> stages, const CrackedPlate& plate) {
  constexpr int samples = 16;
  double mean = 0, square = 0;
  for (const auto& [law, from, to] : stages) {
    double total = 0, first = 0, second = 0;
    for (int i = 0; i < samples; ++i) {
      const double length = from * std::pow(to / from, (i + 0.5) / samples);
      const double intensity = log_intensity(plate, length);
      const double cycles = length * slowness(law, intensity);
      total += cycles;
      first += cycles * intensity;
      second += cycles * intensity * intensity;
    }
    mean += first / total / static_cast<double>(stages.size());
    square += second / total / static_cast<double>(stages.size());
  }
  return {mean, std::sqrt(std::max(square - mean * mean, 0.0))};
}

}  // namespace

Modes gather_modes(std::span<const GrowthStage> stages, const CrackedPlate& plate,
                   std::size_t count) {
  if (stages.empty()) return {};
  // The first two coordinates make a distance the rms difference of two laws' log speeds.
  const Intensities intensities = intensities_of(stages, plate);
  const auto log_speed = [&](const ParisLaw& law) { return law.ln_c + law.m * intensities.mean; };
  quantization::PointSet points{3, {}};
  for (const auto& [law, from, to] : stages) {
    points.values.insert(points.values.end(),
                         {log_speed(law), law.m * intensities.sd, end_weight * std::log(to)});
  }
  const Control one_thread{1};
  const quantization::PointSet centres = quantization::train_grid(points, count, 20, one_thread);
  std::vector<std::uint32_t> cells(stages.size());
  quantization::project(points, centres, cells, one_thread);

  struct Group {
    std::vector<std::size_t> members;
    ParisLaw law;
  };
  std::vector<Group> groups(centres.size());
  for (std::size_t i = 0; i < cells.size(); ++i) groups[cells[i]].members.push_back(i);
  std::erase_if(groups, [](const Group& group) { return group.members.empty(); });
  for (auto& [members, law] : groups) {
    for (const std::size_t i : members) {
      law.m += stages[i].law.m / static_cast<double>(members.size());
      law.ln_c += stages[i].law.ln_c / static_cast<double>(members.size());
    }
  }
  std::ranges::stable_sort(groups, {}, [&](const Group& group) { return log_speed(group.law); });

  Modes modes{{}, std::vector<std::size_t>(stages.size())};
  for (const auto& [members, law] : groups) {
    for (const std::size_t i : members) modes.of_stage[i] = modes.laws.size();
    modes.laws.push_back(law);
  }
  return modes;
}

}  // namespace patina::detail
