// Replicates of array-RQMC (L'Ecuyer, Lecot and Tuffin, 2008): a population is sorted before each
// leg, and the member of each rank takes that point of a freshly scrambled Sobol set.
#pragma once

#include "host/engine/replicate_pool.hpp"
#include "host/methods/sampling/array/sort_plan.hpp"

namespace patina::detail::sampling {

/// Its tasks share its paths evenly, and each gives a tally.
class ArrayJob final : public ReplicateJob {
 public:
  /// The model must outlive it.
  ArrayJob(const LegModel& model, SortPlan plan, Bins its_bins, double its_horizon);
  static ArrayJob read(const LegModel& model, SealedReader& reader);

  void write(SealedWriter& writer) const override;
  std::string run(std::uint64_t task, Population& members) const override;

  Bins bins;
  double horizon;
  std::uint64_t seed = 0, paths = 0, tasks = 1;

 private:
  const LegModel& model_;
  SortPlan plan_;
  std::vector<EvenAxis> axes_;
};

}  // namespace patina::detail::sampling
