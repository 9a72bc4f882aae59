// The futures of all islands, each weighed by its island's evidence.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/inference/predict/island.hpp"
#include "host/math/replicated_sample.hpp"

namespace patina::detail {

class PooledFutures {
 public:
  /// At least one has futures. They must outlive it.
  explicit PooledFutures(std::span<const IslandOutcome> islands);

  /// After `now`. One that outlasts the horizon ends just beyond it.
  ReplicatedSample remaining_lives(double now, double horizon) const;

  /// Of the futures that fail by this cause, or with none of those that outlast the horizon.
  Estimate share_of_cause(std::optional<std::uint32_t> cause) const;

  /// Of one of the program's states, at one of the times. Its name and time are left empty.
  StateSummary state(std::size_t time, std::size_t state, std::span<const double> levels) const;

  Estimate log_evidence() const;
  double effective_islands() const;

 private:
  std::span<const IslandOutcome> islands_;
  double log_scale_;
  std::vector<double> weights_;
};

}  // namespace patina::detail
