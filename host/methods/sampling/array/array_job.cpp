#include "host/methods/sampling/array/array_job.hpp"

#include "host/engine/checkpoint_file.hpp"
#include "host/math/sobol.hpp"

namespace patina::detail::sampling {

ArrayJob::ArrayJob(const LegModel& model, SortPlan plan, Bins its_bins, double its_horizon)
    : bins(std::move(its_bins)),
      horizon(its_horizon),
      model_(model),
      plan_(std::move(plan)),
      axes_(std::max(model.draws_at_birth, model.draws_later)) {
  const Sobol sobol(axes_.size());
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    axes_[axis].place = axis == 0   ? EvenAxis::first
                        : axis == 1 ? EvenAxis::second
                                    : EvenAxis::later;
    for (std::size_t k = 0; k < rank_digits; ++k)
      axes_[axis].directions[k] = sobol.direction(axis, k);
  }
}

void ArrayJob::write(SealedWriter& writer) const {
  write_bins(writer, bins);
  writer(plan_.modes, plan_.life_left, plan_.time, plan_.others, horizon, seed, paths, tasks);
}

ArrayJob ArrayJob::read(const LegModel& model, SealedReader& reader) {
  ArrayJob job(model, {}, read_bins(reader), 0);
  reader(job.plan_.modes, job.plan_.life_left, job.plan_.time, job.plan_.others, job.horizon,
         job.seed, job.paths, job.tasks);
  return job;
}

std::string ArrayJob::run(std::uint64_t task, Population& members) const {
  Tally tally(bins);
  std::vector<EvenAxis> axes = axes_;
  members.start(share_of_paths({0, paths}, task, 1, tasks).count);
  for (std::uint64_t leg = 0; members.size() > 0 && leg <= model_.most_legs; ++leg) {
    const std::uint64_t own_seed = mixed(mixed(seed, task), leg);
    for (std::uint64_t place = 0; EvenAxis & axis : axes) axis.key = mixed(own_seed, place++);
    members.advance({{own_seed, horizon}, axes, &bins, &tally});
    members.sort(plan_.key_for(members));
  }
  tally.paths += members.size();
  tally.counts[bins.grid.unfinished_bin()] += members.size();
  SealedWriter writer;
  write_tally(writer, tally);
  return writer.sealed(replicate_kind);
}

}  // namespace patina::detail::sampling
