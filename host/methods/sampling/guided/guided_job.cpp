#include "host/methods/sampling/guided/guided_job.hpp"

#include <algorithm>
#include <utility>

namespace patina::detail::sampling {

void GuidedJob::write(SealedWriter& writer) const {
  writer(shares, times, windows, seed, roots_of_task, roots);
  for (const Guide& guide : guides) guide.write(writer);
}

void GuidedJob::read(SealedReader& reader) {
  reader(shares, times, windows, seed, roots_of_task, roots);
  guides.resize(shares.size());
  for (Guide& guide : guides) guide.read(reader);
}

/// `by_time` takes the changes from each time to the next.
void GuidedJob::add(std::vector<WeightedFailure> failures, double scale,
                    SampledEvidence& evidence) const {
  std::ranges::stable_sort(failures, {},
                           [](const auto& one) { return std::pair(one.root, one.time); });
  for (auto first = failures.begin(); first != failures.end();) {
    const auto end = std::find_if(first, failures.end(),
                                  [&](const auto& one) { return one.root != first->root; });
    const std::span own(std::exchange(first, end), end);
    for (double sum = 0; const WeightedFailure& failure : own) {
      const double before = std::exchange(sum, sum + scale * failure.weight);
      evidence.by_time.begin()[std::ranges::lower_bound(times, failure.time) - times.begin()] +=
          {scale * failure.weight, sum * sum - before * before, sum, before == 0 ? 1U : 0U};
    }
    const auto sum_of = [&](auto kernel) {
      double sum = 0;
      for (const WeightedFailure& failure : own) sum += failure.weight * kernel(failure);
      return scale * sum;
    };
    for (std::uint32_t mode = 0; mode < evidence.by_mode.size(); ++mode)
      evidence.by_mode[mode].add(sum_of([=](const auto& one) { return one.mode == mode ? 1 : 0; }));
    for (std::size_t i = 0; i < windows.size(); ++i)
      evidence.by_window[i].add(
          sum_of([&](const auto& one) { return windows[i].kernel(one.time); }));
  }
}

std::string GuidedJob::run(std::uint64_t task, Population& members) const {
  const std::uint64_t first = task * roots_of_task,
                      count = std::min(roots_of_task, roots.count - first);
  SampledEvidence evidence{std::vector<Totals>(times.size()),
                           count,
                           count,
                           0,
                           std::vector<Totals>(model_.model.runnable.failure_modes.size()),
                           windows,
                           std::vector<Totals>(windows.size())};
  WalkDigest digest;
  for (std::uint64_t i = 0; i < guides.size(); ++i) {
    const double own = std::max(std::round(shares[i] * static_cast<double>(count)), 1.0);
    const std::uint64_t own_seed = mixed(mixed(seed, roots.first + first), i),
                        own_roots = static_cast<std::uint64_t>(own);
    WalkOutcome outcome = walk(members, model_, guides[i], own_roots, own_seed);
    add(std::move(outcome.failures), static_cast<double>(count) / own, evidence);
    // Each guide's walks meet all the faults.
    evidence.undefined =
        std::max(evidence.undefined, outcome.undefined * static_cast<double>(count) / own);
    if (outcome.heaviest_undefined > digest.heaviest_undefined)
      digest = {digest.legs, outcome.heaviest_undefined, i, own_roots, own_seed};
    digest.legs += outcome.legs;
  }
  for (std::size_t i = 1; i < times.size(); ++i) evidence.by_time[i] += evidence.by_time[i - 1];
  SealedWriter writer;
  writer(digest);
  evidence.write(writer);
  return writer.sealed(replicate_kind);
}

}  // namespace patina::detail::sampling
