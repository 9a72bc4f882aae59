// Runs independent replicates, each a population, over threads, a GPU and other processes.
#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "host/base/files/sealed_file.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/legs.hpp"
#include "host/engine/run_context.hpp"

namespace patina::detail {

/// Its format is that of the bins and the tallies in it.
inline constexpr FileKind replicate_kind{"replicates", 2,
                                         "Run one release of Patina on all ranks."};

/// What another process must build to run a job.
struct JobSetting {
  enum JobMethod : std::uint32_t { array, guided };

  JobMethod method;
  Precision precision;
  double tolerance, work_per_path;

  bool operator==(const JobSetting&) const = default;
};

class ReplicateJob {
 public:
  virtual ~ReplicateJob() = default;

  /// All that fixes its tasks.
  virtual void write(SealedWriter& writer) const = 0;

  /// Returns what the task has found, sealed as `replicate_kind`. Threads call it at once.
  virtual std::string run(std::uint64_t task, Population& members) const = 0;
};

class ReplicatePool {
 public:
  /// `options.paths` is about how many will be run. The last two must outlive it.
  ReplicatePool(const StudyData& study, const LegModel& model, const JobSetting& setting,
                const SimulationOptions& options, const Control& control,
                const RunContext& context);

  /// In this process alone.
  void for_each(std::size_t count, const std::function<void(std::size_t, Population&)>& work);

  /// With the help of the others. The results are in the order of the tasks.
  std::vector<std::string> run(const ReplicateJob& job, PathRange tasks);

  /// What another process answers to an order, whose job it has read.
  std::string reply(const ReplicateJob& job, PathRange own_tasks);

  /// So many tasks keep all threads of all processes busy.
  std::uint64_t batch() const;

  const std::string& backend() const { return backend_.name; }
  std::string hardware() const;

 private:
  std::vector<std::string> run_here(const ReplicateJob& job, PathRange tasks);

  JobSetting setting_;
  std::uint64_t fingerprint_;
  const Control& control_;
  const RunContext& context_;
  ChosenBackend backend_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Population>> idle_;
};

}  // namespace patina::detail
