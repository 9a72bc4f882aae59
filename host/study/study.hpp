// A study as plain data. docs/reference/studies.md gives the meaning of each field.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/study/limit_state_view.hpp"
#include "host/study/maintenance.hpp"
#include "host/study/study_model.hpp"
#include "patina/options.hpp"

namespace patina::detail {

struct Output {
  std::vector<double> times;  ///< increasing, and none past the horizon
  bool times_are_defaults = false;
  std::optional<double> horizon;
  std::vector<double> quantiles{0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99};
  std::vector<std::size_t> states{};  ///< whose laws are wanted then, among `state_names`
};

/// The study's horizon, or else the latest time that single precision can work with.
inline double horizon_of(const Output& output) { return output.horizon.value_or(1e30); }

/// The latest time that the study asks about, if it names any.
inline std::optional<double> last_time_of(const Output& output) {
  return output.horizon || output.times.empty() ? output.horizon : output.times.back();
}

/// How the paths of a model are computed.
struct Arithmetic {
  Precision precision = Precision::float32;  ///< never `automatic`
  double tolerance = 0;                      ///< of the ODEs' steps; 0 if there are none

  bool operator==(const Arithmetic&) const = default;
};

inline constexpr int study_format = 1;
inline constexpr std::size_t max_output_times = 100'000;
inline constexpr std::size_t max_failure_modes = 30;
inline constexpr std::size_t max_state_tallies = 500;

struct ActedModel;

struct StudyData {
  std::string source;  ///< what messages call the study
  std::string time_unit;
  std::shared_ptr<const StudyModel> model;
  Output output;
  std::optional<Maintenance> maintenance;
  std::vector<std::string> warnings;
  std::vector<std::filesystem::path> files;  ///< that its tables were read from

  std::shared_ptr<const ActedModel> actions;  ///< null unless [maintenance] has some

  /// That table then, and [prediction] and [fit] of a model from formulas, each as JSON.
  std::map<std::string, std::string> further_tables;

  /// Null if the model does not offer it.
  template <class View>
  const View* view() const {
    return dynamic_cast<const View*>(model.get());
  }

  /// Null for a model of any other sort.
  const LimitStateFacts* limit_state() const {
    const auto* const own = view<LimitStateView>();
    return own != nullptr ? &own->limit_state() : nullptr;
  }
};

/// Of all that fixes the law of a life up to the horizon.
std::uint64_t fingerprint_of(const StudyData& study);

/// Throws InputError if the study has no reward.
const Maintenance& maintenance_of(const StudyData& study);

}  // namespace patina::detail
