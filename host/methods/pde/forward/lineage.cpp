#include "host/methods/pde/forward/lineage.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "host/methods/pde/forward/modes.hpp"
#include "host/methods/pde/forward/recombination.hpp"

namespace patina::detail::pde {
namespace {

constexpr std::size_t particles_a_task = 64;

/// Of the new modes of a generation, when it is only counting them.
constexpr std::size_t most_modes_scouted = 2'000;

/// Of the nodes, among the modes whatever their mass: the way to a rare failure leads through rare
/// ones.
constexpr double evenly_shared = 0.25;

/// In operations, whatever it holds.
constexpr double cost_of_a_generation = 500;

class CloudGatherer {
 public:
  CloudGatherer(const ProcessLayout& layout, std::span<const double> landmarks)
      : layout_(layout), landmarks_(landmarks) {}

  void add(std::vector<double>& numbers) {
    for (std::size_t first = 0; first < numbers.size(); first += layout_.width()) {
      const StateRow row = std::span(numbers).subspan(first, layout_.width());
      if (!(row.back() > 1e-290)) continue;
      pack_mode(layout_, row, key_);
      key_.push_back(static_cast<char>(
          std::ranges::upper_bound(landmarks_, row[0] * (1 + same_instant)) - landmarks_.begin()));
      const auto [entry, is_new] = places_.try_emplace(key_, clouds.size());
      if (is_new) clouds.push_back({.key = key_.substr(0, key_.size() - 1)});
      clouds[entry->second].rows.push_back(row.data());
      clouds[entry->second].mass += row.back();
    }
  }

  std::vector<ModeCloud> clouds;

 private:
  const ProcessLayout& layout_;
  std::span<const double> landmarks_;
  std::unordered_map<std::string, std::size_t> places_;
  std::string key_;
};

double cost_of(const ModeEfforts::mapped_type& effort) {
  return 500 + effort.first / effort.second;
}

double next_landmark(const ForwardQuestion& question, double time) {
  const auto next = std::ranges::upper_bound(question.landmarks, time * (1 + same_instant));
  if (next != question.landmarks.end()) return *next;
  return question.end < HUGE_VAL ? question.end : 0;
}

}  // namespace

Lineage::Lineage(const SweepSetting& setting, std::size_t shift)
    : ledger(setting.layout, setting.question),
      long_run(setting.plan.shifts > 1 ? LongRun::of(setting.layout, setting.question)
                                       : std::nullopt),
      samples(setting.layout, setting.question),
      layout_(setting.layout),
      question_(setting.question),
      plan_(setting.plan),
      control_(setting.control),
      transports_(setting.transports),
      room_(setting.room),
      shift_(shift) {
  for (const auto& [key, effort] : plan_.efforts)
    least_cost_ = std::min(least_cost_, cost_of(effort));
}

void Lineage::advance(std::size_t long_run_length) {
  const auto shifts = static_cast<double>(plan_.shifts);
  for (; !has_ended() && (!long_run || long_run->length() < long_run_length); ++generation_) {
    if (work * shifts >= plan_.most_work || static_cast<double>(bytes) >= room_)
      throw OutOfBudget();
    if (generation_ == 0) {
      transports_.lend([this](Transport& transport) {
        transport.start({shift_, 0}, plan_.nodes, born_.emplace_back());
      });
    } else {
      thin(), carry();
    }
    take_stock();
  }
  if (has_ended()) born_ = std::vector<Deposit>();
}

void Lineage::collect(Deposit& deposit, MassLedger& gains) {
  for (const auto& [time, mass, fate] : deposit.ended) {
    gains.lived += mass * time;
    if (fate.kind == BranchFate::alive) gains.survived += mass;
    if (fate.kind == BranchFate::lapsed) gains.lapsed[fate.cause] += mass;
    if (fate.kind != BranchFate::failed) continue;
    gains.modes[fate.cause] += mass;
    const auto date = static_cast<std::size_t>(
        std::ranges::lower_bound(question_.times, time * (1 - same_instant)) -
        question_.times.begin());
    ledger.failed[date] += mass;
    ledger.heaviest[date] = std::max(ledger.heaviest[date], mass);
  }
  const std::size_t formulas = layout_.observed.size();
  for (std::size_t i = 0, next = 0; next < deposit.observed.size(); ++i) {
    ledger.alive[i] += deposit.observed[next++];
    for (std::size_t k = i * formulas; k < (i + 1) * formulas; ++k) {
      ledger.observed[k] += deposit.observed[next++];
      ledger.observed_sizes[k] += deposit.observed[next++];
    }
  }
  work += deposit.work;
  samples.add(deposit.samples);
  snapshots_.insert(snapshots_.end(), deposit.snapshots.begin(), deposit.snapshots.end());
  deposit = {.rows = std::move(deposit.rows)};
}

/// Books what has ended, and sorts the rest by mode.
void Lineage::take_stock() {
  MassLedger gains;
  gains.modes.resize(ledger.modes.size());
  CloudGatherer gatherer(layout_,
                         plan_.only_finds_modes ? std::span<const double>() : question_.landmarks);
  std::size_t held = 0;
  for (Deposit& deposit : born_) {
    held += sizeof(double) * deposit.rows.capacity() +
            sizeof(Deposit::EndedMass) * deposit.ended.capacity();
    collect(deposit, gains);
    gatherer.add(deposit.rows);
  }
  bytes = std::max(bytes, held), work += cost_of_a_generation;
  clouds_ = std::move(gatherer.clouds);
  if (plan_.only_finds_modes) keep_new_modes();
  if (clouds_.size() > most_modes * (1 + question_.landmarks.size())) {
    std::vector<const std::string*> keys;
    keys.reserve(clouds_.size());
    for (const ModeCloud& cloud : clouds_) keys.push_back(&cloud.key);
    throw TooManyModes(layout_, keys);
  }
  drop_the_negligible(gains);
  if (long_run) {
    LongRun& run = *long_run;
    for (const ModeCloud& cloud : clouds_) {
      for (double* const row : cloud.rows) run.fold({row, layout_.width()}, gains);
    }
  }
  ledger.add(gains, 1);
  if (long_run) long_run->note(std::move(gains));
}

void Lineage::drop_the_negligible(MassLedger& gains) {
  const double failed = layout_.failures.empty()
                            ? 1
                            : std::accumulate(ledger.failed.begin(), ledger.failed.end() - 1, 0.0);
  const double negligible =
      std::max(1e-18, 1e-5 * question_.tolerance * std::min(100 * failed, 1.0) /
                          static_cast<double>(1 + clouds_.size()));
  std::erase_if(clouds_, [&](const ModeCloud& cloud) {
    if (cloud.mass >= negligible) return false;
    gains.dropped += cloud.mass, gains.lived += cloud.mass * cloud.rows[0][0];
    return true;
  });
}

void Lineage::keep_new_modes() {
  std::erase_if(clouds_,
                [this](const ModeCloud& cloud) { return !known_modes_.insert(cloud.key).second; });
  if (clouds_.size() > most_modes_scouted) clouds_.resize(most_modes_scouted);
  if (known_modes_.size() <= most_modes) return;
  std::vector<const std::string*> keys;
  keys.reserve(known_modes_.size());
  for (const std::string& key : known_modes_) keys.push_back(&key);
  throw TooManyModes(layout_, keys);
}

/// The sd of each continuous column, over all modes.
std::vector<double> Lineage::scales() const {
  std::vector<double> sds(layout_.first_passenger);
  for (std::size_t column = 0; column < sds.size(); ++column) {
    if (!layout_.columns[column].is_continuous) continue;
    double mass = 0, sum = 0, squares = 0;
    for (const ModeCloud& cloud : clouds_) {
      for (std::size_t i = 0; i < cloud.rows.size(); i += 1 + cloud.rows.size() / 100) {
        const double weight = cloud.rows[i][layout_.columns.size()],
                     offset = cloud.rows[i][column] - clouds_[0].rows[0][column];
        mass += weight, sum += weight * offset, squares += weight * offset * offset;
      }
    }
    sds[column] = std::sqrt(std::max(squares / mass - std::pow(sum / mass, 2), 0.0));
  }
  return sds;
}

/// A mode's nodes go as the root of its mass, so that a rare one keeps its own digits.
void Lineage::thin() {
  const std::vector<double> sds = scales();
  const ShiftedLattice lattice(shift_, generation_);
  double alive = 0;
  for (const ModeCloud& cloud : clouds_) alive += cloud.mass;
  const double least = evenly_shared * std::sqrt(alive) / static_cast<double>(clouds_.size());
  share_further(control_, clouds_.size(), [&](std::size_t i) {
    ModeCloud& cloud = clouds_[i];
    const auto known = plan_.efforts.find(cloud.key);
    const double thrift = known != plan_.efforts.end() ? least_cost_ / cost_of(known->second) : 1;
    cloud.nodes = plan_.nodes * std::max(std::sqrt(cloud.mass), least) * thrift;
    if (plan_.only_finds_modes)
      cloud.rows.resize(1), cloud.rows[0][layout_.columns.size()] = cloud.mass;
    if (cloud.rows.size() == 1) return;
    const double wanted = generation_ > 1 ? cloud.nodes / plan_.nodes_a_particle : HUGE_VAL;
    cloud.rows =
        recombine(layout_, cloud.rows,
                  {wanted, sds, next_landmark(question_, cloud.rows[0][0]), lattice.dither(i)});
  });
}

void Lineage::carry() {
  std::vector<Traveller> travellers;
  for (std::uint64_t next = 0; const ModeCloud& cloud : clouds_) {
    for (const double* row : cloud.rows) {
      const double nodes = cloud.nodes * (row[layout_.columns.size()] / cloud.mass);
      travellers.push_back({row, {nodes, next}});
      next += node_count(nodes);
    }
  }
  particles = std::max(particles, travellers.size());
  std::vector<Deposit> next((travellers.size() + particles_a_task - 1) / particles_a_task);
  share_further(control_, next.size(), [&](std::size_t task) {
    if (plan_.picturing == Picturing::values) next[task].samples = {layout_, question_};
    transports_.lend([&](Transport& transport) {
      for (std::size_t i = task * particles_a_task;
           i < std::min((task + 1) * particles_a_task, travellers.size()); ++i)
        travellers[i].effort =
            transport.carry({travellers[i].row, layout_.width()}, i, travellers[i].share,
                            {shift_, generation_}, next[task]);
    });
  });
  for (std::size_t i = 0, cloud = 0; shift_ == 0 && cloud < clouds_.size(); ++cloud) {
    auto& [effort, count] = efforts[clouds_[cloud].key];
    for (const std::size_t end = i + clouds_[cloud].rows.size(); i < end; ++i)
      effort += travellers[i].effort, ++count;
  }
  born_ = std::move(next);
}

void Lineage::check_spread() {
  CloudGatherer gatherer(layout_, question_.pictured);
  gatherer.add(snapshots_);
  for (const ModeCloud& cloud : gatherer.clouds) {
    if (const auto columns = spread_of(layout_, cloud.rows); columns.size() > most_dimensions)
      throw TooSpread(columns);
  }
}

}  // namespace patina::detail::pde
