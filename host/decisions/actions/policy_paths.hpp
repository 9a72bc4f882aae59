// Values a rule, or a fixed interval, on fresh paths in the kernels.
#pragma once

#include "host/decisions/actions/exploration.hpp"
#include "host/decisions/actions/policy.hpp"
#include "host/decisions/path_values.hpp"

namespace patina::detail {

/// An action that comes so long after the last one or the last renewal, whatever the state.
struct FixedInterval {
  double interval = HUGE_VAL;
  std::size_t action = 0;
};

struct PolicyValue {
  Estimate cost{};
  std::vector<Estimate>
      counts{};  ///< of each action and then of failures: up to the horizon, or per unit of time
};

class PolicyPaths {
 public:
  /// The study and the control must outlive it.
  PolicyPaths(const StudyData& study, const Relevance& relevance, const Policy& policy,
              const ExploredStates& explored, const SimulationOptions& options,
              const Control& control);

  /// Of the policy, if no interval is given. An interval gets fewer paths if they are very long.
  PolicyValue value(std::optional<FixedInterval> fixed, std::uint64_t seed, std::uint64_t paths);

  Result provenance(std::uint64_t seed) const { return paths_->provenance("maintain", seed); }

  /// About how many renewals a path covers.
  double lives_a_path = 1;

 private:
  const ActedModel& model_;
  double typical_stays_ = 1;           ///< of a path
  std::optional<double> steady_cost_;  ///< of running, if it is a constant
  std::unique_ptr<PathValues> paths_;
};

}  // namespace patina::detail
