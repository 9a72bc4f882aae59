#include "host/methods/sampling/evidence.hpp"

namespace patina::detail::sampling {

SampledEvidence& SampledEvidence::operator+=(const SampledEvidence& other) {
  for (const auto part :
       {&SampledEvidence::by_time, &SampledEvidence::by_mode, &SampledEvidence::by_window}) {
    for (std::size_t i = 0; i < (this->*part).size(); ++i) (this->*part)[i] += (other.*part)[i];
  }
  replicates += other.replicates, paths += other.paths, undefined += other.undefined;
  return *this;
}

void SampledEvidence::write(SealedWriter& writer) const {
  writer(by_time, replicates, paths, undefined, by_mode, windows, by_window);
}

SampledEvidence SampledEvidence::read(SealedReader& reader) {
  SampledEvidence read;
  reader(read.by_time, read.replicates, read.paths, read.undefined, read.by_mode, read.windows,
         read.by_window);
  reader.expect(read.windows.size() == read.by_window.size() && read.windows.size() % 2 == 0);
  return read;
}

Estimate RareEventEstimator::estimate_of(const Totals& totals,
                                         const SampledEvidence& evidence) const {
  const auto n = static_cast<double>(evidence.replicates);
  const double mean = totals.sum / n;
  const double variance = std::max(totals.squares / n - mean * mean, 0.0) / std::max(n - 1, 1.0);
  // Where all replicates agree, one more path might not have.
  const double unseen = std::max(resolution, 1 / static_cast<double>(evidence.paths));
  return {mean, std::max(std::sqrt(variance), mean * unseen)};
}

bool RareEventEstimator::is_steady(const Totals& totals) const {
  return totals.hits >= least_hits && totals.largest * totals.largest <= 0.3 * totals.squares;
}

double RareEventEstimator::relative_error(const Totals& totals,
                                          const SampledEvidence& evidence) const {
  const auto [value, error] = estimate_of(totals, evidence);
  return is_steady(totals) ? error / std::min(value, 1.0) : HUGE_VAL;
}

}  // namespace patina::detail::sampling
