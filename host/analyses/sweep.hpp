// A parameter study: one study, run for several values of a key on common random numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/toml/settings.hpp"
#include "host/study/variants.hpp"
#include "patina/maintenance.hpp"

namespace patina::detail {

struct SweepRun {
  std::string value;  ///< as it was typed
  Study study;
  Comparison outcome{};  ///< a single result comes with nothing else in it
  std::optional<MaintenancePlan> plan{};
  std::optional<Estimate> change{};  ///< of the simulated mean, from the first run
};

struct Sweep {
  std::string key;
  std::vector<SweepRun> runs;

  bool is_compared() const { return runs.front().outcome.results.size() > 1; }

  /// The worst of the runs'.
  Verdict verdict() const;

  /// Of the results, each with its value and method.
  std::vector<std::string> warnings() const;
};

/// From such as "model.threshold=0.1,0.2". A comma in brackets or quotes belongs to its value.
std::vector<Setting> split_sweep(std::string_view assignment);

/// Gives the studies that name no times the same ones.
void share_default_times(Sweep& sweep);

/// Where the values are numbers in a model from formulas, has all runs share one program, so that a
/// GPU compiles once.
void share_program(Sweep& sweep, const StudyVariants& variants);

/// For plain simulations. The error of each change comes from pairing their first paths.
void estimate_changes(Sweep& sweep, SimulationOptions options, const Control& control);

}  // namespace patina::detail
