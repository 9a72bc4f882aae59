#include "host/methods/pde/forward/generations.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "host/methods/pde/forward/modes.hpp"
#include "host/methods/pde/forward/recombination.hpp"
#include "host/methods/pde/forward/workers.hpp"

namespace patina::detail::pde {
namespace {

constexpr std::size_t particles_a_task = 64;

/// Of the new modes of a generation, when it is only counting them.
constexpr std::size_t most_modes_scouted = 2'000;

/// The particles of one mode, between two landmarks.
struct ModeCloud {
  std::vector<double*> rows{};
  double mass = 0;
  std::string key{};
  double nodes = 0;
};

using CloudMap = std::unordered_map<std::string, std::size_t>;

void gather(const ProcessLayout& layout, std::vector<double>& numbers, CloudMap& places,
            std::vector<ModeCloud>& clouds, std::span<const double> landmarks) {
  std::string key;
  for (std::size_t first = 0; first < numbers.size(); first += layout.width()) {
    const StateRow row = std::span(numbers).subspan(first, layout.width());
    if (!(row.back() > 1e-290)) continue;
    pack_mode(layout, row, key);
    key.push_back(static_cast<char>(
        std::ranges::upper_bound(landmarks, row[0] * (1 + same_instant)) - landmarks.begin()));
    const auto [entry, is_new] = places.try_emplace(key, clouds.size());
    if (is_new) clouds.push_back({.key = key.substr(0, key.size() - 1)});
    clouds[entry->second].rows.push_back(row.data());
    clouds[entry->second].mass += row.back();
  }
}

/// The solution for one shift of the lattice.
struct Lineage {
  struct Traveller {
    const double* row;
    NodeShare share;
    double effort = 0;
  };

  std::vector<Deposit> born, spent;  ///< this generation, and the one before
  std::vector<ModeCloud> clouds;
  std::vector<double> scales;
  std::vector<Traveller> travellers;
  std::unordered_set<std::string> known_modes;
};

class Generations {
 public:
  Generations(const ProcessLayout& layout, const ForwardQuestion& question, const SweepPlan& plan,
              const Control& control)
      : layout_(layout),
        question_(question),
        plan_(plan),
        control_(control),
        lineages_(plan.shifts),
        outcome_{std::vector(plan.shifts, MassLedger(layout, question)), {layout, question}},
        workers_([this] {
          return std::make_unique<Transport>(layout_, question_, plan_.step_tolerance,
                                             plan_.picturing);
        }) {}

  SweepOutcome run() {
    for (const auto& [key, effort] : plan_.efforts)
      least_cost_ = std::min(least_cost_, cost_of(effort));
    workers_.run(control_, plan_.shifts, [this](Transport& worker, std::size_t shift) {
      worker.start({shift, 0}, plan_.nodes, lineages_[shift].born.emplace_back());
    });
    for (std::uint64_t generation = 1; outcome_.is_whole; ++generation) {
      workers_.run(control_, plan_.shifts,
                   [this](Transport&, std::size_t shift) { take_stock(shift); });
      if (!add_up()) break;
      thin(generation);
      if (outcome_.is_whole) carry(generation);
    }
    if (plan_.picturing == Picturing::states) check_spread();
    return std::move(outcome_);
  }

 private:
  using TaskList =
      std::vector<std::pair<std::size_t, std::size_t>>;  ///< a shift, and a place in it

  void book(const Deposit& deposit, MassLedger& ledger) const {
    for (const auto& [time, mass, fate] : deposit.ended) {
      ledger.lived += mass * time;
      if (fate.kind == BranchFate::alive) ledger.survived += mass;
      if (fate.kind == BranchFate::lapsed) ledger.lapsed[fate.cause] += mass;
      if (fate.kind != BranchFate::failed) continue;
      ledger.modes[fate.cause] += mass;
      ledger.failed.begin()[std::ranges::lower_bound(question_.times, time * (1 - same_instant)) -
                            question_.times.begin()] += mass;
    }
    const std::size_t formulas = layout_.observed.size();
    for (std::size_t i = 0, next = 0; next < deposit.observed.size(); ++i) {
      ledger.alive[i] += deposit.observed[next++];
      for (std::size_t k = i * formulas; k < (i + 1) * formulas; ++k)
        ledger.observed[k] += deposit.observed[next++],
            ledger.observed_sizes[k] += deposit.observed[next++];
    }
  }

  /// Books what has ended, sorts the rest by mode, and drops the modes that cannot matter.
  void take_stock(std::size_t shift) {
    Lineage& own = lineages_[shift];
    MassLedger& ledger = outcome_.ledgers[shift];
    for (std::size_t next = 0; const ModeCloud& cloud : own.clouds) {
      for (const std::size_t end = next + cloud.rows.size(); shift == 0 && next < end; ++next) {
        auto& [effort, particles] = outcome_.efforts[cloud.key];
        effort += own.travellers[next].effort, ++particles;
      }
    }
    own.spent.clear(), own.clouds.clear();
    CloudMap places;
    for (Deposit& deposit : own.born)
      book(deposit, ledger),
          gather(layout_, deposit.rows, places, own.clouds,
                 plan_.only_finds_modes ? std::span<const double>() : question_.landmarks);
    const double failed = layout_.failures.empty() ? 1
                                                   : std::accumulate(ledger.failed.begin(),
                                                                     ledger.failed.end() - 1, 0.0);
    const double negligible = std::max(1e-18, 1e-5 * std::min(question_.tolerance, failed) /
                                                  static_cast<double>(1 + places.size()));
    for (const auto& [key, place] : places) {
      if (plan_.only_finds_modes && !own.known_modes.insert(key).second) own.clouds[place].mass = 0;
    }
    std::erase_if(own.clouds, [&](const ModeCloud& cloud) {
      if (cloud.mass >= negligible) return false;
      ledger.dropped += cloud.mass, ledger.lived += cloud.mass * cloud.rows[0][0];
      return true;
    });
    if (places.size() > most_modes * (1 + question_.landmarks.size()) ||
        own.known_modes.size() > most_modes) {
      std::vector<const std::string*> keys;
      for (const auto& [key, place] : places) keys.push_back(&key);
      for (const std::string& key : own.known_modes) keys.push_back(&key);
      throw TooManyModes(layout_, keys);
    }
    if (plan_.only_finds_modes && own.clouds.size() > most_modes_scouted)
      own.clouds.resize(most_modes_scouted);
    for (ModeCloud& cloud : own.clouds) cloud.nodes = nodes_for(cloud);
    measure(own);
  }

  void measure(Lineage& own) const {
    own.scales.assign(layout_.first_passenger, 0);
    for (std::size_t column = 0; column < own.scales.size() && !own.clouds.empty(); ++column) {
      if (!layout_.columns[column].is_continuous) continue;
      double mass = 0, sum = 0, squares = 0;
      for (const ModeCloud& cloud : own.clouds) {
        for (std::size_t i = 0; i < cloud.rows.size(); i += 1 + cloud.rows.size() / 100) {
          const double weight = cloud.rows[i][layout_.columns.size()],
                       offset = cloud.rows[i][column] - own.clouds[0].rows[0][column];
          mass += weight, sum += weight * offset, squares += weight * offset * offset;
        }
      }
      own.scales[column] = std::sqrt(std::max(squares / mass - std::pow(sum / mass, 2), 0.0));
    }
  }

  /// False once no mass is left.
  bool add_up() {
    std::size_t bytes = 0;
    for (Lineage& own : lineages_) {
      for (Deposit& deposit : own.born) {
        outcome_.work += deposit.work;
        outcome_.samples.add(deposit.samples);
        snapshots_.insert(snapshots_.end(), deposit.snapshots.begin(), deposit.snapshots.end());
        bytes += sizeof(double) * deposit.rows.size();
      }
    }
    outcome_.bytes = std::max(outcome_.bytes, bytes);
    outcome_.work += 2'000;
    const bool goes_on =
        std::ranges::any_of(lineages_, [](const Lineage& own) { return !own.clouds.empty(); });
    outcome_.is_whole = !goes_on || (outcome_.work < plan_.most_work && bytes < most_bytes);
    return goes_on;
  }

  /// A mode's nodes go as the root of its mass, so that a rare one keeps its own digits.
  double nodes_for(const ModeCloud& cloud) const {
    const auto known = plan_.efforts.find(cloud.key);
    const double thrift = known != plan_.efforts.end() ? least_cost_ / cost_of(known->second) : 1;
    return plan_.nodes * std::sqrt(cloud.mass) * thrift;
  }

  static double cost_of(const ModeEfforts::mapped_type& effort) {
    return 500 + effort.first / effort.second;
  }

  double next_landmark(double time) const {
    const auto next = std::ranges::upper_bound(question_.landmarks, time * (1 + same_instant));
    if (next != question_.landmarks.end()) return *next;
    return question_.end < HUGE_VAL ? question_.end : 0;
  }

  void thin(std::uint64_t generation) {
    TaskList tasks;
    for (std::size_t shift = 0; shift < lineages_.size(); ++shift) {
      for (std::size_t i = 0; i < lineages_[shift].clouds.size(); ++i) tasks.emplace_back(shift, i);
    }
    const std::size_t grain = 1 + tasks.size() / 256;
    workers_.run(control_, (tasks.size() + grain - 1) / grain, [&](Transport&, std::size_t task) {
      for (std::size_t i = task * grain; i < std::min((task + 1) * grain, tasks.size()); ++i) {
        Lineage& own = lineages_[tasks[i].first];
        ModeCloud& cloud = own.clouds[tasks[i].second];
        if (plan_.only_finds_modes)
          cloud.rows.resize(1), cloud.rows[0][layout_.columns.size()] = cloud.mass;
        if (cloud.rows.size() == 1) continue;
        const double wanted = generation > 1 ? cloud.nodes / plan_.nodes_a_particle : HUGE_VAL;
        const Dither dither = ShiftedLattice(tasks[i].first, generation).dither(tasks[i].second);
        cloud.rows = recombine(layout_, cloud.rows,
                               {wanted, own.scales, next_landmark(cloud.rows[0][0]), dither});
      }
    });
  }

  void carry(std::uint64_t generation) {
    TaskList tasks;
    for (std::size_t shift = 0; shift < lineages_.size(); ++shift) {
      Lineage& own = lineages_[shift];
      own.travellers.clear();
      for (std::uint64_t next = 0; const ModeCloud& cloud : own.clouds) {
        for (const double* row : cloud.rows) {
          const double nodes = cloud.nodes * (row[layout_.columns.size()] / cloud.mass);
          own.travellers.push_back({row, {nodes, next}});
          next += node_count(nodes);
        }
      }
      outcome_.particles = std::max(outcome_.particles, own.travellers.size());
      own.spent = std::exchange(own.born, {});
      for (std::size_t first = 0; first < own.travellers.size(); first += particles_a_task) {
        tasks.emplace_back(shift, own.born.size());
        own.born.emplace_back();
      }
    }
    workers_.run(control_, tasks.size(), [&](Transport& worker, std::size_t task) {
      const auto [shift, place] = tasks[task];
      Lineage& own = lineages_[shift];
      if (plan_.picturing == Picturing::values) own.born[place].samples = {layout_, question_};
      for (std::size_t i = place * particles_a_task;
           i < std::min((place + 1) * particles_a_task, own.travellers.size()); ++i)
        own.travellers[i].effort =
            worker.carry({own.travellers[i].row, layout_.width()}, i, own.travellers[i].share,
                         {shift, generation}, own.born[place]);
    });
  }

  void check_spread() {
    CloudMap places;
    std::vector<ModeCloud> clouds;
    gather(layout_, snapshots_, places, clouds, question_.pictured);
    for (const ModeCloud& cloud : clouds) {
      if (const auto columns = spread_of(layout_, cloud.rows); columns.size() > most_dimensions)
        throw TooSpread(columns);
    }
  }

  const ProcessLayout& layout_;
  const ForwardQuestion& question_;
  const SweepPlan& plan_;
  const Control& control_;
  std::vector<Lineage> lineages_;
  SweepOutcome outcome_;
  WorkspacePool<Transport> workers_;
  std::vector<double> snapshots_;
  double least_cost_ = HUGE_VAL;
};

}  // namespace

SweepOutcome sweep(const ProcessLayout& layout, const ForwardQuestion& question,
                   const SweepPlan& plan, const Control& control) {
  return Generations(layout, question, plan, control).run();
}

}  // namespace patina::detail::pde
