// Crack models for the tests, their closed forms, and made-up measurements.
#pragma once

#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "patina/cracks.hpp"
#include "tests/support/models.hpp"

namespace patina::test {

using detail::ParisLaw;

inline constexpr detail::CrackedPlate panel{48.28, 152.4};

inline double speed_at(double length, const ParisLaw& law) {
  const double x = std::numbers::pi * length;
  return std::exp(law.ln_c) *
         std::pow(panel.stress_range * std::sqrt(x / std::cos(x / panel.width)), law.m);
}

/// By Simpson's rule.
inline double cycles_to_grow(double from, double to, const ParisLaw& law, int steps = 200) {
  const double step = (to - from) / steps;
  double sum = 0;
  for (int i = 0; i <= steps; ++i)
    sum += (i % steps == 0 ? 1 : 2 + 2 * (i % 2)) / speed_at(from + i * step, law);
  return sum * step / 3;
}

inline CrackSpec one_law(const ParisLaw& law) { return {panel, 9, 49.8, {{"only", law, 1}}}; }

/// It grows 10 mm at 1e-3 mm a cycle, and twice as fast after an exponential time of mean 5,000.
struct OneChange {
  static CrackSpec spec() {
    return {
        panel,
        10,
        20,
        {{"slow", {0, std::log(1e-3)}, 1, {{0, 2e-4, {{1, 1}}}}}, {"fast", {0, std::log(2e-3)}}}};
  }

  static double mean() { return 5000 + 2500 * (1 - std::exp(-2)); }

  static double failed_by(double time) {
    if (time >= 10'000) return 1;
    return time < 5000 ? 0 : 1 - std::exp(-2e-4 * (2 * time - 10'000));
  }
};

/// A crack that grows and rests, so that its life is that of `WetAndDry`.
inline CrackSpec growing_and_resting() {
  return {panel,
          10,
          12,
          {{"growing", {0, std::log(0.5)}, 1, {{0, 1, {{1, 1}}}}},
           {"resting", {0, -25}, 0, {{0, 0.5, {{0, 1}}}}}}};
}

/// Several first modes, jumps back and forth, and rates and successors that change with the length.
inline CrackSpec tangled_crack() {
  return {panel,
          9,
          49.8,
          {{"a", {3, -27}, 2, {{0, 5e-6, {{1, 1}, {2, 3}}}, {15, 4e-5, {{2, 1}}}, {30, 0}}},
           {"b", {3.5, -29.8}, 1, {{12, 2e-5, {{0, 1}, {2, 1}}}}},
           {"c", {2.4, -23.2}, 0, {{0, 1e-5, {{0, 1}}}, {20, 6e-5, {{1, 1}}}}}}};
}

struct TwoLaws {
  ParisLaw first;
  double change_length;
  ParisLaw second;

  double cycles_at(double length) const {
    return cycles_to_grow(9, std::min(length, change_length), first) +
           cycles_to_grow(change_length, std::max(length, change_length), second);
  }

  /// From 9 to 49.8 mm, in even ratios.
  Specimen measured(const std::string& name, int count, double error,
                    std::mt19937_64& random) const {
    Specimen specimen{name, {}};
    for (int i = 0; i < count; ++i) {
      const double length = i + 1 == count ? 49.8 : 9 * std::pow(49.8 / 9, i / (count - 1.0));
      specimen.readings.push_back(
          {cycles_at(length), length + error * std::normal_distribution()(random)});
    }
    return specimen;
  }
};

/// Lives that vary by about a tenth, read without error.
inline Measurements made_up_tests(int specimens, int readings) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution spread(-1.0, 1.0);
  Measurements measurements;
  for (int i = 0; i < specimens; ++i) {
    const double speed = 0.15 * spread(random);
    const TwoLaws laws{
        {3.5, -29.9 + speed}, 24 + 5 * spread(random), {3, -26.4 + speed + 0.1 * spread(random)}};
    measurements.specimens.push_back(
        laws.measured("S" + std::to_string(i + 1), readings, 0, random));
  }
  return measurements;
}

}  // namespace patina::test
