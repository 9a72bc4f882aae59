// Measures how far rounding and integration move the paths of a model from formulas.
#include <algorithm>
#include <cmath>

#include "host/models/pdmp/accuracy/audited_paths.hpp"
#include "kernels/core/tally.hpp"

namespace patina::detail {
namespace {

using formula::AuditProbe;

/// A few roundings a step, as the flow may be slow where they fall.
constexpr double double_rounding = 0x1p-49;

/// Welford's method.
class Spread {
 public:
  void add(double value) {
    const double before = value - mean_;
    mean_ += before / ++count_;
    squares_ += before * (value - mean_);
  }

  double count() const { return count_; }
  double mean() const { return mean_; }
  double sd() const { return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : 0; }

 private:
  double count_ = 0, mean_ = 0, squares_ = 0;
};

class PairComparison {
 public:
  PairComparison(const AuditedPaths& tried, const AuditedPaths& reference, const Output& output)
      : tried_(tried), reference_(reference), output_(output) {
    for (std::size_t path = 0; path < reference.size(); ++path) {
      if (reference.is_sound(path)) pairs_.push_back(path);
    }
    found.pairs = pairs_.size();
    if (pairs_.empty()) return;
    const Spread lives = compare_times();
    for (const double time : output.times) compare_probability(time, lives);
    for (std::size_t slot = 0; slot < output.times.size() * output.states.size(); ++slot)
      compare_state(slot);
    for (std::size_t probe = 0; probe < reference.audit.probes.size(); ++probe)
      compare_probe(probe);
  }

  PathDifferences found;

 private:
  double share(double count) const { return count / static_cast<double>(pairs_.size()); }

  /// One that is lost counts as never failing.
  double tried_time(std::size_t path) const {
    return tried_.is_sound(path) ? tried_.exit_time(path) : censored_time;
  }

  /// At most the time itself.
  double time_gap(std::size_t path) const {
    const double horizon = horizon_of(output_);
    const double right = std::min(reference_.exit_time(path), horizon);
    if (!tried_.is_sound(path)) return right;
    const double own = std::min(tried_time(path), horizon);
    // Both may have made the same guess.
    const double gap = std::abs(own - right) + tried_.value(path, formula::audit_guessed_time);
    return std::min(gap, std::max(std::min(own, right), 1e-30));
  }

  /// One pair may cross by chance, unless it is the only one.
  double note_crossings(double count) {
    const double crossed = count > 1 || pairs_.size() == 1 ? share(count) : 0;
    found.crossed = std::max(found.crossed, crossed);
    return crossed;
  }

  Spread compare_times() {
    Spread lives, gaps, relative_gaps;
    double other_causes = 0;
    for (const std::size_t path : pairs_) {
      const double right = reference_.exit_time(path);
      if (right == censored_time && tried_.is_sound(path) && tried_time(path) == right) continue;
      const double life = std::min({right, tried_time(path), horizon_of(output_)});
      lives.add(life);
      gaps.add(time_gap(path));
      relative_gaps.add(time_gap(path) > 0 ? std::min(time_gap(path) / life, 1.0) : 0);
      other_causes += reference_.cause(path) != tried_.cause(path) ? 1 : 0;
    }
    note_crossings(other_causes);
    found.time = gaps.mean() * share(gaps.count());
    found.variation = 1;
    if (!(lives.mean() > 0)) return lives;
    found.relative_time = std::max(gaps.mean() / lives.mean(), relative_gaps.mean());
    if (lives.count() > 1 || pairs_.size() == 1)
      found.variation = lives.sd() / lives.mean() / std::sqrt(share(lives.count()));
    return lives;
  }

  /// The gaps of the paths that fail near the time, over the width of that window, say how many
  /// would cross it in a larger sample.
  void compare_probability(double time, const Spread& lives) {
    const double reach = std::max(lives.sd(), 1e-3 * time) / 4;
    double crossings = 0, failed = 0, near = 0;
    for (const std::size_t path : pairs_) {
      const double right = reference_.exit_time(path);
      const bool has_failed = time_key(right) <= time_key(time);
      failed += has_failed ? 1 : 0;
      crossings += has_failed != (time_key(tried_time(path)) <= time_key(time)) ? 1 : 0;
      if (std::abs(right - time) < reach) near += std::min(time_gap(path) / (2 * reach), 1.0);
    }
    const bool is_split = failed > 0 && share(failed) < 1;
    found.probabilities.push_back(std::max(note_crossings(crossings), is_split ? share(near) : 0));
  }

  double mean_of_probe(std::size_t probe, formula::ProbeValue which) const {
    Spread values;
    for (const std::size_t path : pairs_) {
      const double value = reference_.value(path, probe, which);
      if (std::isfinite(value)) values.add(value);
    }
    return values.mean();
  }

  void compare_state(std::size_t slot) {
    Spread values, gaps;
    for (const std::size_t path : pairs_) {
      const double right = reference_.states(path)[slot], own = tried_.states(path)[slot];
      if (std::isnan(right) || std::isnan(own)) continue;
      values.add(right);
      gaps.add(std::abs(own - right));
    }
    const double reach = mean_of_probe(slot % output_.states.size(), formula::probe_reach);
    const double size = std::abs(values.mean());
    const double rounding = double_rounding * size * (reach > 0 ? reference_.work() : 1);
    const bool is_too_thin = values.count() < 2 && pairs_.size() > 1;
    found.states.push_back({gaps.mean() + rounding, is_too_thin ? reach + size : values.sd(),
                            reach > 0 ? reach : size});
  }

  void compare_probe(std::size_t place) {
    const AuditProbe& probe = reference_.audit.probes[place];
    const double reach = mean_of_probe(place, formula::probe_reach);
    Spread values, gaps;
    for (const std::size_t path : pairs_) {
      const double right = reference_.value(path, place, formula::probe_end);
      const double own = tried_.value(path, place, formula::probe_end);
      if (!std::isfinite(right - own) || !tried_.is_sound(path)) continue;
      // Of what has made a path fail, its exit time says all.
      if (reference_.exit_time(path) != censored_time &&
          (probe.kind == AuditProbe::variable ||
           (probe.kind == AuditProbe::margin && std::abs(right) < 0.1 * reach)))
        continue;
      values.add(right);
      gaps.add(std::abs(own - right));
    }
    const double size = mean_of_probe(place, formula::probe_size);
    double spread = probe.kind == AuditProbe::hazard ? reach : std::max(values.sd(), 0.01 * reach);
    // What a variable's last digits decide shows in a margin or a hazard.
    if (probe.kind == AuditProbe::variable) spread = std::max(spread, 0.002 * size);
    const double gap = gaps.mean() * share(gaps.count());
    if (pairs_.size() > 1 && spread > 0 && gap > found.unseen * spread)
      found.unseen = gap / spread, found.unseen_name = probe.name;

    const double rounding = double_rounding * size * reference_.work();
    if (probe.kind == AuditProbe::margin && reach > 0 && rounding > found.rounding * reach)
      found.rounding = std::min(rounding / reach, 1.0), found.rounding_name = probe.name;
  }

  const AuditedPaths& tried_;
  const AuditedPaths& reference_;
  const Output& output_;
  std::vector<std::size_t> pairs_;
};

}  // namespace

PathDifferences differences_of(const AuditedPaths& tried, const AuditedPaths& reference,
                               const Output& output) {
  return PairComparison(tried, reference, output).found;
}

}  // namespace patina::detail
