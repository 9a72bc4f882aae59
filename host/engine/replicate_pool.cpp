#include "host/engine/replicate_pool.hpp"

#include <fmt/format.h>

#include "host/base/parallel.hpp"

namespace patina::detail {

ReplicatePool::ReplicatePool(const StudyData& study, const LegModel& model,
                             const JobSetting& setting, const SimulationOptions& options,
                             const Control& control, const RunContext& context)
    : setting_(setting),
      fingerprint_(context.ask_others ? fingerprint_of(study) : 0),
      control_(control),
      context_(context),
      backend_(choose_backend(model.runnable, last_time_of(study.output).value_or(1), options,
                              thread_count(control), setting.work_per_path)) {
  backend_.simulator->stop_on(control.stop);
}

void ReplicatePool::for_each(std::size_t count,
                             const std::function<void(std::size_t, Population&)>& work) {
  const int threads = backend_.simulator->works_alone() ? 1 : control_.threads;
  parallel_for({threads, control_.stop}, count, 1, [&](std::size_t i) {
    std::unique_lock lock(mutex_);
    std::unique_ptr<Population> members;
    if (!idle_.empty()) members = std::move(idle_.back()), idle_.pop_back();
    lock.unlock();
    if (!members) members = backend_.simulator->populate();
    work(i, *members);
    lock.lock();
    idle_.push_back(std::move(members));
  });
}

std::vector<std::string> ReplicatePool::run_here(const ReplicateJob& job, PathRange tasks) {
  std::vector<std::string> results(tasks.count);
  for_each(tasks.count, [&](std::size_t i, Population& members) {
    results[i] = job.run(tasks.first + i, members);
  });
  return results;
}

std::vector<std::string> ReplicatePool::run(const ReplicateJob& job, PathRange tasks) {
  if (!context_.ask_others) return run_here(job, tasks);
  throw_if_stopped(control_);
  SealedWriter order;
  order(fingerprint_, setting_, tasks);
  job.write(order);
  std::vector<std::string> results;
  const auto own = [&] {
    try {
      results = run_here(job, share_of_paths(tasks, 0, 1, context_.processes));
    } catch (const Interrupted&) {
      results.clear();  // the others must still be heard
    }
  };
  const std::vector<std::string> replies = context_.ask_others(order.sealed(replicate_kind), own);
  throw_if_stopped(control_);
  for (std::uint64_t rank = 1; const std::string& answer : replies) {
    SealedReader reader(fmt::format("rank {}", rank), answer, replicate_kind);
    std::vector<char> bytes;
    for (auto left = share_of_paths(tasks, rank++, 1, context_.processes).count; left > 0; --left)
      reader(bytes), results.emplace_back(bytes.begin(), bytes.end());
  }
  return results;
}

std::string ReplicatePool::reply(const ReplicateJob& job, PathRange own_tasks) {
  SealedWriter writer;
  for (const std::string& result : run_here(job, own_tasks))
    writer(std::vector<char>(result.begin(), result.end()));
  return writer.sealed(replicate_kind);
}

std::uint64_t ReplicatePool::batch() const {
  return 8 * context_.processes * static_cast<std::uint64_t>(thread_count(control_));
}

std::string ReplicatePool::hardware() const {
  if (context_.processes == 1) return backend_.hardware;
  return fmt::format("{}; the first of {} ranks", backend_.hardware, context_.processes);
}

}  // namespace patina::detail
