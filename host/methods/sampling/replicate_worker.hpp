// What a process other than the first does for a method that runs in replicates.
#pragma once

#include "host/engine/replicate_pool.hpp"
#include "host/methods/sampling/guided/guided_view.hpp"

namespace patina::detail::sampling {

class ReplicateWorker {
 public:
  /// The study must outlive it.
  ReplicateWorker(const StudyData& study, SimulationOptions options, int threads)
      : study_(study), options_(std::move(options)), control_{threads} {}

  static bool takes(const std::string& order);

  /// Throws InputError if the order is of another study.
  std::string reply_to(const std::string& order, std::uint64_t rank, std::uint64_t ranks);

 private:
  const StudyData& study_;
  SimulationOptions options_;
  Control control_;
  RunContext alone_;

  // Of the last order. An array job has only the legs' model.
  JobSetting setting_{};
  GuidedLegs legs_;
  std::unique_ptr<ReplicatePool> pool_;
};

}  // namespace patina::detail::sampling
