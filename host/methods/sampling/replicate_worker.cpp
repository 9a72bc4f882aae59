#include "host/methods/sampling/replicate_worker.hpp"

#include "host/engine/numerics.hpp"
#include "host/methods/sampling/array/array_job.hpp"
#include "host/methods/sampling/guided/guided_job.hpp"

namespace patina::detail::sampling {

bool ReplicateWorker::takes(const std::string& order) {
  return order.starts_with("patina " + std::string(replicate_kind.name));
}

std::string ReplicateWorker::reply_to(const std::string& order, std::uint64_t rank,
                                      std::uint64_t ranks) {
  SealedReader reader("rank 0", order, replicate_kind);
  std::uint64_t fingerprint = 0;
  JobSetting setting{};
  PathRange tasks;
  reader(fingerprint, setting, tasks);
  if (fingerprint != fingerprint_of(study_))
    throw InputError("its study differs from that of rank 0. Give all ranks the same file.");
  if (!pool_ || setting != setting_) {
    const StudyData computed = with_arithmetic(study_, {setting.precision, setting.tolerance});
    pool_.reset();
    legs_ = setting.method == JobSetting::guided
                ? computed.view<GuidedView>()->guided(computed.output, false)
                : GuidedLegs{computed.view<LegView>()->legs(computed.output, setting.precision)};
    pool_ = std::make_unique<ReplicatePool>(study_, legs_.model, setting_ = setting, options_,
                                            control_, alone_);
  }
  tasks = share_of_paths(tasks, rank, 1, ranks);
  if (setting.method == JobSetting::array)
    return pool_->reply(ArrayJob::read(legs_.model, reader), tasks);
  GuidedJob job(legs_);
  job.read(reader);
  return pool_->reply(job, tasks);
}

}  // namespace patina::detail::sampling
