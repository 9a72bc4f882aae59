// Replicates of guided walks. Each task has a population for each way to fail.
#pragma once

#include "host/engine/replicate_pool.hpp"
#include "host/methods/sampling/guided/walk.hpp"

namespace patina::detail::sampling {

/// What a task says of its walks besides their evidence: enough to repeat the worst fault.
struct WalkDigest {
  std::uint64_t legs = 0;
  double heaviest_undefined = 0;
  std::uint64_t guide = 0, roots = 0, seed = 0;
};

/// Each task gives a `WalkDigest` and a `SampledEvidence`, whose replicates are its roots.
class GuidedJob final : public ReplicateJob {
 public:
  /// The model must outlive it.
  explicit GuidedJob(const GuidedLegs& model) : model_(model) {}

  void read(SealedReader& reader);
  void write(SealedWriter& writer) const override;
  std::string run(std::uint64_t task, Population& members) const override;

  std::vector<Guide> guides;
  std::vector<double> shares;  ///< of the roots, for each guide
  std::vector<double> times;
  std::vector<DensityWindow> windows;
  std::uint64_t seed = 0;
  std::uint64_t roots_of_task = 0;
  PathRange roots;  ///< of all its tasks, among those of the run

 private:
  void add(std::vector<WeightedFailure> failures, double scale, SampledEvidence& evidence) const;

  const GuidedLegs& model_;
};

}  // namespace patina::detail::sampling
