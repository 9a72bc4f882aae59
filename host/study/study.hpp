// A study as plain data. docs/studies.md gives the meaning of each field.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "host/math/law.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/limit_state/black_box.hpp"
#include "host/study/maintenance.hpp"
#include "host/study/pdmp_spec.hpp"
#include "patina/options.hpp"

namespace patina::detail {

enum class Clock { per_stay, since_protection_loss, since_manufacture };

inline constexpr std::array<std::string_view, 3> clock_names{"per-stay", "since-protection-loss",
                                                             "since-manufacture"};

struct Environment {
  std::string name;
  double mean_stay = 0;
  double transition_time = 0;
  Law rate;
};

struct CorrosionSpec {
  double threshold = 0;
  Clock clock = Clock::per_stay;
  Law protection;
  std::vector<Environment> environments;
};

using ModelSpec = std::variant<CorrosionSpec, CrackSpec, PdmpSpec, BlackBoxSpec>;

/// Of a limit state of either kind; null for any other model.
inline const RandomInputs* inputs_of(const ModelSpec& model) {
  if (const auto* const box = std::get_if<BlackBoxSpec>(&model)) return &box->inputs;
  const auto* const spec = std::get_if<PdmpSpec>(&model);
  return spec != nullptr && spec->limit_state ? &spec->limit_state->inputs : nullptr;
}

inline bool has_processes(const ModelSpec& model) {
  return inputs_of(model) != nullptr && !inputs_of(model)->processes.empty();
}

inline bool is_plate(const ModelSpec& model) {
  const auto* const box = std::get_if<BlackBoxSpec>(&model);
  return box != nullptr && box->fields;
}

inline bool is_costly(const ModelSpec& model) {
  const auto* const box = std::get_if<BlackBoxSpec>(&model);
  return box != nullptr && box->is_costly;
}

inline constexpr std::array<std::string_view, 5> model_kinds{"corrosion", "crack", "pdmp",
                                                             "limit-state", "plate"};

struct Output {
  std::vector<double> times;  ///< increasing, and none past the horizon
  bool times_are_defaults = false;
  std::optional<double> horizon;
  std::vector<double> quantiles{0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};
  std::vector<std::size_t> states{};  ///< the variables whose laws are wanted at those times
};

/// The study's horizon, or else the latest time that single precision can work with.
inline double horizon_of(const Output& output) { return output.horizon.value_or(1e30); }

/// How the paths of a model are computed.
struct Arithmetic {
  Precision precision = Precision::float32;  ///< never `automatic`
  double tolerance = 0;                      ///< of the ODEs' steps; 0 if there are none

  bool operator==(const Arithmetic&) const = default;
};

inline constexpr int study_format = 1;
inline constexpr std::size_t max_output_times = 100'000;

struct StudyData {
  std::string source;  ///< what messages call the study
  std::string time_unit;
  ModelSpec model;
  Output output;
  std::optional<Maintenance> maintenance;
  std::optional<Misfit> misfit;
  std::vector<std::string> warnings;
};

/// The study, with that tolerance for its own.
inline StudyData with_arithmetic(StudyData study, const Arithmetic& arithmetic) {
  auto* const spec = std::get_if<PdmpSpec>(&study.model);
  if (spec != nullptr && arithmetic.tolerance > 0) spec->tolerance = arithmetic.tolerance;
  return study;
}

/// Throws InputError if the study has no reward.
const Maintenance& maintenance_of(const StudyData& study);

}  // namespace patina::detail
