// Models for the tests, and the closed forms of those that have one.
#pragma once

#include <cmath>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "host/models/corrosion/corrosion_model.hpp"
#include "host/models/crack/crack_model.hpp"
#include "patina/result.hpp"

namespace patina::test {

using detail::Clock;
using detail::CorrosionSpec;
using detail::CrackSpec;
using detail::Law;
using detail::LawKind;

/// Either built-in PDMP.
using ModelSpec = std::variant<CorrosionSpec, CrackSpec>;

inline const std::vector<Clock> all_clocks{Clock::per_stay, Clock::since_protection_loss,
                                           Clock::since_manufacture};

inline Law constant(double value) { return {LawKind::constant, {value, 0}}; }
inline Law uniform(double lower, double upper) { return {LawKind::uniform, {lower, upper}}; }

/// That of examples/corrosion.toml.
inline CorrosionSpec three_environments(Clock clock = Clock::per_stay) {
  return {0.2,
          clock,
          {LawKind::weibull, {2.5, 11800}},
          {{"workshop", 17520, 30000, uniform(1e-6, 1e-5)},
           {"sea", 131400, 200000, uniform(1e-7, 1e-6)},
           {"dry dock", 8760, 40000, uniform(1e-6, 1e-5)}}};
}

/// One environment for each law of the rate.
inline CorrosionSpec every_law(Clock clock = Clock::per_stay) {
  return {3,
          clock,
          {LawKind::lognormal, {2, 1}},
          {{"a", 1, 0.5, {LawKind::exponential, {4, 0}}},
           {"b", 2, 0, {LawKind::weibull, {1.5, 0.2}}},
           {"c", 0.5, 3, {LawKind::normal, {0.5, 0.1}}},
           {"d", 1, 1, {LawKind::lognormal, {0.3, 0.2}}},
           {"e", 1.5, 0.1, {LawKind::gumbel, {0.2, 0.05}}},
           {"f", 1, 2, uniform(0, 0.6)},
           {"g", 0.3, 1, constant(0.4)}}};
}

/// The exit time is the coating's life plus 5.
inline CorrosionSpec coating_plus_five(const Law& coating) {
  return {10, Clock::per_stay, coating, {{"steady", 2, 0, constant(2)}}};
}

/// It needs 4 units of wet time, in stays of mean 1, and rests for a mean of 2 after each. So the
/// exit time is 4 plus a Poisson(4) number of exponential rests, under any clock.
struct WetAndDry {
  static constexpr double mean = 12;
  static constexpr double variance = 32;

  static CorrosionSpec spec(Clock clock = Clock::per_stay) {
    return {2, clock, constant(0), {{"wet", 1, 0, constant(0.5)}, {"dry", 2, 0, constant(0)}}};
  }

  /// The chance that a Poisson((time - 4) / 2) count reaches a Poisson(4) one.
  static double failed_by(double time) {
    if (time < 4) return 0;
    const double rate = (time - 4) / 2;
    double sum = 0, rests = std::exp(-4), ended = std::exp(-rate), reaches = 1;
    for (int n = 1; n < 80; ++n) {
      sum += rests * reaches;
      reaches -= ended;
      rests *= 4.0 / n;
      ended *= rate / n;
    }
    return sum;
  }
};

inline detail::PlainModel tabled(const ModelSpec& spec, Precision precision) {
  return std::visit([&](const auto& own) { return build_model(own, precision); }, spec);
}

/// At the start and at failure.
inline Interval damages_of(const ModelSpec& model) {
  if (const auto* const crack = std::get_if<CrackSpec>(&model))
    return {crack->initial_length, crack->critical_length};
  return {0, std::get<CorrosionSpec>(model).threshold};
}

inline std::shared_ptr<const detail::BuiltInModel> model_of(const ModelSpec& spec) {
  if (const auto* const crack = std::get_if<CrackSpec>(&spec))
    return std::make_shared<detail::CrackModel>(*crack);
  return std::make_shared<detail::CorrosionModel>(std::get<CorrosionSpec>(spec));
}

inline detail::StudyData study_of(const ModelSpec& model, std::vector<double> times,
                                  std::optional<double> horizon = std::nullopt) {
  detail::StudyData study;
  study.source = "test";
  study.time_unit = "h";
  study.model = model_of(model);
  study.output.times = std::move(times);
  study.output.horizon = horizon;
  return study;
}

}  // namespace patina::test
