// The objective and the risk of a study, at any values of its varied keys.
#pragma once

#include <optional>
#include <span>

#include "host/decisions/optimize/optimum.hpp"
#include "host/decisions/path_values.hpp"

namespace patina::detail {

struct ValuationEffort {
  std::uint64_t seed, paths;
  double risk_error;  ///< relative, of a risk that is too rare for those paths
};

class Valuation {
 public:
  /// All must outlive it. Throws InputError.
  Valuation(const StudyData& study, const StudyVariants& variants, const OptimumProblem& problem,
            const SimulationOptions& options, const Control& control);

  /// The objective, and the risk. One effort gives common random numbers.
  std::array<Estimate, 2> at(std::span<const double> values, const ValuationEffort& effort);

  Result provenance() const { return paths_->provenance("optimize", options_.seed); }

  double time = 0;
  bool is_costly = false;
  std::vector<bool> is_whole;  ///< by key: the study takes only whole numbers, as for a count
  std::uint64_t evaluations = 0;

 private:
  std::vector<Setting> settings_at(std::span<const double> values) const;
  std::optional<StudyData> open_at(std::span<const double> values) const;
  bool refuses(std::span<const double> values) const;
  void compile(const StudyData& study);
  Estimate rare_risk(std::span<const double> values, const ValuationEffort& effort) const;

  const StudyVariants& variants_;
  const OptimumProblem& problem_;
  const SimulationOptions& options_;
  const Control& control_;
  std::vector<Setting> keys_;
  Setting observed_;
  Integrator integrator_ = Integrator::automatic;
  bool is_open_ = false;  ///< or else the study is compiled anew for each point
  std::unique_ptr<PathValues> paths_;
};

}  // namespace patina::detail
