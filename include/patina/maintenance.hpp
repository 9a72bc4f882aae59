// The best time to intervene. docs/guide/maintenance.md describes the problem.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "patina/options.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina {

namespace detail {
struct GridsData;
struct RuleData;
}  // namespace detail

/// A model's states and their transitions, quantized. They serve any reward. Cheap to copy.
class Grids {
 public:
  static constexpr int default_points = 1000;

  static Grids train(const Study& study, int points = default_points, std::uint64_t seed = 1,
                     const Control& control = {});

  /// Throws InputError if the file is damaged, or is of another model than the study's.
  static Grids read(const std::filesystem::path& file, const Study& study);
  void write(const std::filesystem::path& file) const;

  /// For the library's own use.
  explicit Grids(detail::GridsData data);
  const detail::GridsData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::GridsData> data_;
};

/// Says when to intervene, from the state that is observed after a jump. Cheap to copy.
class Rule {
 public:
  /// Throws InputError if the file is damaged, or is of another model than the study's.
  static Rule read(const std::filesystem::path& file, const Study& study);
  void write(const std::filesystem::path& file) const;

  /// For the library's own use.
  explicit Rule(detail::RuleData data);
  const detail::RuleData& data() const { return *data_; }

 private:
  std::shared_ptr<const detail::RuleData> data_;
};

enum class RuleKind {
  flow,        ///< follows the exact flow from the observed state, to the best level of damage
  projection,  ///< takes the delay that is best for the observed state's grid point
};

struct MaintenanceOptions {
  int points = Grids::default_points;  ///< in the grid of each mode, unless `grids` are given
  RuleKind rule = RuleKind::flow;
  double confidence = 0.95;  ///< of the latest date

  /// Of the rule. There are a million paths by default, and the target error is `policy_value`'s.
  SimulationOptions simulation{};
  std::optional<Grids> grids{};
};

struct MaintenancePlan {
  Rule rule;
  Estimate value{};         ///< the best expected reward, by dynamic programming
  Estimate policy_value{};  ///< what the rule earns on fresh paths

  /// That simulation. Its exit time is the date of the intervention, or of failure if that is
  /// first.
  Result service{};
  Estimate failure_before_intervention{};
  Estimate cut_by_jump_limit{};
  Estimate cut_by_horizon{};

  double confidence = 0;
  std::optional<Estimate> latest_date{};  ///< before which nothing is needed, at that confidence

  double fixed_date = 0;  ///< the best for an intervention that observes nothing
  Estimate fixed_date_value{};
  Estimate gain{};  ///< of the rule over that date
};

/// Solves the study's [maintenance] problem, and simulates the resulting rule.
MaintenancePlan maintain(const Study& study, const MaintenanceOptions& options = {},
                         const Control& control = {});

/// Names and values as `patina advise --state` takes them, such as {"loss", "0.12"}.
using ObservedState = std::map<std::string, std::string>;

/// What to do unless the next jump comes first.
struct Advice {
  std::optional<double> delay{};   ///< to the intervention; empty to wait for the jump
  std::optional<double> damage{};  ///< by then
  std::vector<std::string> warnings{};
};

Advice advise(const Study& study, const Rule& rule, const ObservedState& state);

std::string to_json(const Study& study, const MaintenancePlan& plan);
std::string to_json(const Study& study, const Advice& advice);

}  // namespace patina
