#include "host/methods/pde/forward/chain_steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/base/parallel.hpp"

namespace patina::detail::pde {
namespace {

/// The most jumps of the fastest mode that uniformization takes on in one interval.
constexpr double most_uniform_jumps = 1'000;
constexpr std::size_t targets_a_task = 2'048;

/// With more moves an elimination may be dear, so the law gets the chance to settle first.
constexpr std::size_t few_moves = 20'000;

/// The relative change of each mode's share, in 100 jumps or more, at which the law has settled.
constexpr double settled_change = 1e-10;

/// Smaller numbers would be slow, and count as 0.
constexpr double least_mass = 1e-290;

/// The Poisson law, up to where its terms vanish.
std::vector<double> poisson_terms(double mean) {
  std::vector<double> terms(static_cast<std::size_t>(mean) + 1, 1);
  for (std::size_t k = terms.size() - 1; k > 0; --k)
    terms[k - 1] = terms[k] > least_mass ? terms[k] * static_cast<double>(k) / mean : 0;
  while (terms.back() > least_mass)
    terms.push_back(terms.back() * mean / static_cast<double>(terms.size()));
  const double total = std::accumulate(terms.begin(), terms.end(), 0.0);
  for (double& term : terms) term /= total;
  return terms;
}

}  // namespace

ChainStepper::ChainStepper(const ProcessLayout& layout, const ModeGraph& chain,
                           const ForwardQuestion& question, const Control& control)
    : values(layout),
      layout_(layout),
      chain_(chain),
      control_(control),
      passengers_(layout.columns.size() - layout.first_passenger),
      resolvent_(chain),
      row_(layout.width()),
      zeros_(chain.size()),
      growths_(passengers_) {
  if (!chain.depends_on_time) set_rates(0);
  const double end = question.end < HUGE_VAL ? question.end : question.times.back();
  is_all_affordable_ = fastest_ * end * static_cast<double>(rates_.size() * (1 + passengers_)) <
                       0.2 * question.effort * most_multiplications;
}

void ChainStepper::restart() {
  std::vector<double> origin(chain_.targets * (1 + passengers_));
  origin[0] = 1;
  move(chain_.start, chain_.start.weight, 1, zeros_, origin, law);
  if (chain_.size() == 0) law[0] -= 1;
  rounding = 0, has_settled_ = false;
}

void ChainStepper::load(std::size_t mode, double time) {
  unpack_mode(layout_, chain_.keys[mode], row_);
  row_[0] = time;
  for (std::size_t k = 0; k < passengers_ && !law.empty() && law[mode] > 0; ++k)
    row_[layout_.first_passenger + k] = law[(k + 1) * chain_.targets + mode] / law[mode];
  values.load(row_);
}

/// A move from a mode to itself only adds to the passengers.
void ChainStepper::set_rates(double time) {
  const std::size_t count = chain_.size();
  std::vector<double> causes;
  drifts_.assign(count * passengers_, 0), outflows_.assign(count, 0);
  for (std::size_t mode = 0; mode < count; ++mode) {
    if (chain_.depends_on_time || passengers_ > 0) load(mode, time);
    for (std::size_t i = chain_.first_rate[mode]; i < chain_.first_rate[mode + 1]; ++i) {
      const double rate = causes.emplace_back(chain_.depends_on_time ? values(chain_.rates[i].first)
                                                                     : chain_.rates[i].second);
      if (!(rate >= 0 && rate < HUGE_VAL))
        throw ComputationError(fmt::format(
            "a jump's rate is {} in a mode that can be reached. Keep it finite, and 0 or more.",
            rate));
    }
    for (std::size_t k = 0; k < passengers_; ++k)
      drifts_[k * count + mode] = values(layout_.columns[layout_.first_passenger + k].slope);
  }
  const ModeMoves& moves = chain_.random;
  rates_ = moves.weight;
  for (std::size_t target = 0; target < chain_.targets; ++target) {
    for (std::size_t i = moves.first[target];
         i < moves.first[target + 1] && target != chain_.lived(); ++i) {
      rates_[i] *= causes[moves.cause[i]];
      for (std::size_t k = 0; k < passengers_ && moves.source[i] == target; ++k)
        drifts_[k * count + target] += rates_[i] * moves.increments[i * passengers_ + k];
      if (moves.source[i] == target) rates_[i] = 0;
      outflows_[moves.source[i]] += rates_[i];
    }
  }
  fastest_ = count > 0 ? std::ranges::max(outflows_) : 0;
  factorised_for_ = 0;
  work_ += 2.5 * static_cast<double>(8 * causes.size() + count * layout_.width());
}

/// to = from (kept + scale weights). A sink keeps all that it has.
void ChainStepper::move(const ModeMoves& moves, std::span<const double> weights, double scale,
                        std::span<const double> kept, const std::vector<double>& from,
                        std::vector<double>& to) {
  const std::size_t count = chain_.size(), targets = chain_.targets;
  const bool drifts = &moves == &chain_.random;
  to.resize(from.size());
  const auto fill = [&](std::size_t target) {
    double sum = 0;
    for (std::size_t i = moves.first[target]; i < moves.first[target + 1]; ++i)
      sum += weights[i] * from[moves.source[i]];
    sum = scale * sum + (target < count ? kept[target] : 1) * from[target];
    to[target] = sum > least_mass ? sum : 0;
    for (std::size_t k = 0; k < passengers_ && target < count; ++k) {
      const double* const loads = &from[(k + 1) * targets];
      sum = drifts ? drifts_[k * count + target] * from[target] : 0;
      for (std::size_t i = moves.first[target]; i < moves.first[target + 1]; ++i)
        sum += weights[i] * (loads[moves.source[i]] +
                             moves.increments[i * passengers_ + k] * from[moves.source[i]]);
      sum = scale * sum + kept[target] * loads[target];
      to[(k + 1) * targets + target] = std::abs(sum) > least_mass ? sum : 0;
    }
  };
  if (targets > 4 * targets_a_task) {
    parallel_for(control_, targets, targets_a_task, [&](std::size_t i) { fill(targets - 1 - i); });
  } else {
    for (std::size_t target = 0; target < targets; ++target) fill(target);
  }
  work_ += static_cast<double>((weights.size() + targets) * (1 + passengers_));
}

/// A mass of which each failure mode has at least as much.
double ChainStepper::least_of_note() const {
  double least = 1e-12;
  for (std::size_t mode = chain_.size(); mode < chain_.lived(); ++mode) {
    if (chain_.random.first[mode] < chain_.random.first[mode + 1])
      least = std::min(least, law[mode]);
  }
  return least;
}

/// The law is a Poisson mixture of those after k jumps at the fastest rate, of which some change
/// nothing (Jensen, 1953). All terms are positive, and it goes on until those left are nothing to
/// any failure mode.
void ChainStepper::uniformize(double length) {
  const double rate = std::max(fastest_, 1e-3 / length);
  const std::vector<double> weights = poisson_terms(rate * length);
  std::vector<double> kept = outflows_, own = law, next;
  for (double& share : kept) share = 1 - share / rate;
  std::ranges::fill(law, 0);
  for (std::size_t k = 0; k < weights.size(); ++k, rounding += 1e-15) {
    for (std::size_t i = 0; i < law.size() && weights[k] > 0; ++i) law[i] += weights[k] * own[i];
    if (static_cast<double>(k) > rate * length && weights[k] < 1e-14 * least_of_note()) return;
    move(chain_.random, rates_, 1 / rate, kept, own, next);
    std::swap(own, next);
  }
}

/// The largest relative change in a mode's share. One that is dying out need not keep its share.
double ChainStepper::change_since(const std::vector<double>& before) const {
  if (alive() == 0) return 0;
  const double share = alive() / std::accumulate(before.data(), before.data() + chain_.size(), 0.0),
               negligible = settled_change * least_of_note() * alive();
  double largest = 0;
  for (std::size_t mode = 0; mode < chain_.size(); ++mode) {
    const double gain = law[mode] - share * before[mode];
    if (gain > 0 || law[mode] > negligible)
      largest = std::max(largest, std::abs(gain) / (law[mode] + 1e-240));
  }
  return largest;
}

/// A quasi-stationary law loses its mass at one rate, and its passengers grow at theirs.
void ChainStepper::decay(double length) {
  const std::size_t count = chain_.size(), targets = chain_.targets;
  std::vector<double> masses(law.size()), fed;
  std::copy_n(law.begin(), count, masses.begin());
  move(chain_.random, rates_, 1, zeros_, masses, fed);
  double rate = 0;
  for (std::size_t sink = count; sink < targets; ++sink)
    rate += sink == chain_.lived() || fed[sink] == 0 ? 0 : fed[sink] / fed[chain_.lived()];
  const double stay = rate > 0 ? -std::expm1(-rate * length) / rate : length,
               kept = rate > 0 ? std::exp(-rate * length) : 1;
  for (std::size_t sink = count; sink < targets; ++sink)
    law[sink] += fed[sink] > 0 ? stay * fed[sink] : 0;
  for (std::size_t mode = 0; mode < count; ++mode) {
    for (std::size_t k = 0; k < passengers_ && length < HUGE_VAL; ++k) {
      double& load = law[(k + 1) * targets + mode];
      load = kept * (load + growths_[k] * length * law[mode]);
    }
    law[mode] *= kept;
  }
}

bool ChainStepper::uniformize_until_settled(double length) {
  const auto moves = static_cast<double>(rates_.size());
  // The more moves a mode has, the more an elimination would fill. The mean takes few solves.
  const double patience =
      (length < HUGE_VAL ? 4e7 : 4e6) * std::pow(moves / static_cast<double>(chain_.size()), 2);
  const bool may_give_up =
      fastest_ * length > most_uniform_jumps && (length == HUGE_VAL || !is_all_affordable_);
  for (double jumps = 100; !has_settled_; jumps = std::min(2 * jumps, most_uniform_jumps)) {
    throw_if_stopped(control_);
    if (may_give_up && waited_ > patience) return false;
    if (fastest_ * length <= jumps) return uniformize(length), true;
    const std::vector<double> before = law;
    const double step = jumps / fastest_, work_before = work_;
    uniformize(step);
    length -= step, waited_ += may_give_up ? work_ - work_before : 0;
    has_settled_ = change_since(before) <= settled_change;
    for (std::size_t k = 0; k < passengers_; ++k) {
      const auto mean_in = [&](const std::vector<double>& own) {
        const double* const loads = &own[(k + 1) * chain_.targets];
        return std::accumulate(loads, loads + chain_.size(), 0.0) /
               std::accumulate(own.data(), own.data() + chain_.size(), least_mass);
      };
      growths_[k] = (mean_in(law) - mean_in(before)) / step;
    }
    rounding += has_settled_ ? 100 * settled_change : 0;
  }
  decay(length);
  return true;
}

bool ChainStepper::waits_to_settle() const {
  return is_patient && !chain_.depends_on_time && rates_.size() > few_moves && fastest_ > 0;
}

/// Euler's implicit rule: first the masses, and then what they feed. The length may be infinite.
void ChainStepper::step_implicitly(double length) {
  if (!(std::abs(length - factorised_for_) <= 1e-12 * factorised_for_))
    resolvent_.factorise(rates_, 1 / length), factorised_for_ = length;
  const std::size_t count = chain_.size(), targets = chain_.targets;
  std::vector<double> stays(law.size()), fed;  // the time spent in each mode
  std::copy_n(law.begin(), count, stays.begin());
  resolvent_.solve(std::span(stays).first(count));
  move(chain_.random, rates_, 1, zeros_, stays, fed);
  for (std::size_t i = 0; i < targets; ++i)
    law[i] = i < count ? stays[i] / length : law[i] + fed[i];
  for (std::size_t first = targets; first < law.size() && length < HUGE_VAL; first += targets) {
    for (std::size_t i = first; i < first + count; ++i) law[i] = (law[i] + fed[i]) / length;
    resolvent_.solve(std::span(law).subspan(first, count));
  }
  rounding += resolvent_.is_direct() ? 1e-15 : 1e-11;
}

void ChainStepper::advance(double from, double to, int parts) {
  if (!(to > from) || chain_.size() == 0) return;
  if (waits_to_settle()) {
    is_patient = uniformize_until_settled(to - from);
    return;
  }
  if (chain_.depends_on_time) set_rates((from + to) / 2);
  const bool is_stiff = fastest_ * (to - from) > most_uniform_jumps;
  if (!is_stiff && !chain_.depends_on_time) return uniformize(to - from);
  is_exact = false, is_symmetric = is_symmetric && !is_stiff;
  const double length = (to - from) / parts;
  for (int part = 0; part < parts; ++part) {
    throw_if_stopped(control_);
    if (chain_.depends_on_time && parts > 1) set_rates(from + (part + 0.5) * length);
    is_stiff || fastest_* length > 1e3 * most_uniform_jumps ? step_implicitly(length)
                                                            : uniformize(length);
  }
}

bool ChainStepper::pass_date(double since) {
  const std::vector<double> flags = flags_after(layout_, since);
  const auto kind =
      std::ranges::find_if(chain_.dated, [&](const auto& known) { return known.first == flags; });
  if (kind == chain_.dated.end()) return false;
  move(kind->second, kind->second.weight, 1, zeros_, std::vector(law), law);
  rounding += 1e-15, has_settled_ = false;
  return true;
}

/// Implicit steps of any lengths keep the mean life and the failure modes exact.
bool ChainStepper::exhaust(double most_work) {
  if (waits_to_settle() && uniformize_until_settled(HUGE_VAL)) return true;
  resolvent_.factorise(rates_, 0);
  factorised_for_ = 0;
  if (resolvent_.is_direct()) {
    step_implicitly(HUGE_VAL);
    factorised_for_ = 0;
    return true;
  }
  double length = 1 / resolvent_.slow_outflow(), last_change = HUGE_VAL;
  // A step takes some 25 sweeps for each slow move in it.
  while (work() < most_work && length * resolvent_.slow_outflow() < 500) {
    throw_if_stopped(control_);
    const std::vector<double> before = law;
    step_implicitly(length);
    const double change = change_since(before);
    if (change <= 10 * settled_change)
      return decay(HUGE_VAL), rounding += 100 * settled_change, true;
    const bool is_slow = change > 0.7 * last_change && change < 0.5;
    length *= is_slow ? 3 : 1, last_change = is_slow ? HUGE_VAL : change;
  }
  return false;
}

double ChainStepper::alive() const {
  return std::accumulate(law.data(), law.data() + chain_.size(), 0.0);
}

}  // namespace patina::detail::pde
