#include "host/analyses/fleet/fleet_runner.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/parallel.hpp"
#include "host/engine/rounds.hpp"
#include "host/engine/runner.hpp"

namespace patina::detail {
namespace {

/// An asset's default paths, and its default limit with a target error, are those of a study over
/// these.
constexpr std::uint64_t fewer_paths = 100, lower_limit = 1000, fewest_asset_paths = 100;

/// For the tallies of the assets in hand.
constexpr std::size_t bytes_in_hand = std::size_t{128} << 20;

std::uint64_t limit_of_asset(const FamilyEngine& engine, const SimulationOptions& options) {
  if (options.paths) return *options.paths;
  if (options.target_error) return default_limit / lower_limit;
  return std::max(default_paths_of(engine.model, engine.work_per_path) / fewer_paths,
                  fewest_asset_paths);
}

std::size_t most_in_hand(const Output& output) {
  const std::size_t bytes =
      4096 +
      output.times.size() * (24 + output.states.size() * StateScale::bins * sizeof(StateBin));
  return std::max<std::size_t>(bytes_in_hand / bytes, 2);
}

}  // namespace

FleetRunner::FleetRunner(const FleetPlan& plan, const SimulationOptions& options,
                         const Control& control, const RunContext& context, Fleet& fleet)
    : plan_(plan),
      options_(options),
      control_(control),
      context_(context),
      fleet_(fleet),
      checkpoint_(plan, options),
      fingerprint_(context.ask_others ? plan.fingerprint() : 0) {
  fleet.resumed_paths = checkpoint_.resumed_paths;
}

void FleetRunner::run() {
  try {
    for (std::size_t family = 0; family < plan_.families.size(); ++family) run_family(family);
  } catch (const Interrupted&) {
    if (fleet_.paths() == 0) throw;
  }
  save_checkpoint();
  if (!checkpoint_.unsaved.empty())
    fleet_.warnings.push_back("the checkpoint is an earlier one. " + checkpoint_.unsaved);
}

void FleetRunner::run_family(std::size_t place) {
  throw_if_stopped(control_);
  const AssetFamily& family = plan_.families[place];
  const StudyData study = plan_.study_of(family);
  const Numerics chosen = choose_numerics(study, options_, control_);
  for (const std::size_t asset : family.assets) {
    const std::optional<AssetProgress> saved = checkpoint_.progress_of(asset, study.output);
    waiting_[saved ? saved->way : PathWay{chosen.arithmetic}].push_back(asset);
  }
  const FamilyEngine usual(plan_, family, study, {chosen.arithmetic});
  const std::uint64_t limit = limit_of_asset(usual, options_);
  for (; !waiting_.empty(); waiting_.erase(waiting_.begin())) {
    const auto& [way, assets] = *waiting_.begin();
    const bool is_usual = way.order() == usual.way.order();
    std::optional<FamilyEngine> other;
    const FamilyEngine& engine = is_usual ? usual : other.emplace(plan_, family, study, way);
    AssetRules rules{engine, options_, chosen, {}, limit};
    rules.numerics.arithmetic = way.arithmetic;
    if (!is_usual)
      rules.numerics.reason = "this row needs another arithmetic or integrator than the study";
    if (!family.open.empty())
      rules.audit =
          engine.study.view<OpenView>()->asset_auditor(study.output, options_, rules.numerics);

    const double each =
        std::min(static_cast<double>(limit), 10 * std::pow(options_.target_error.value_or(0), -2));
    const FleetOrder order{fingerprint_, place, fleet_.backend.empty(),
                           each * static_cast<double>(assets.size())};
    const ChosenBackend backend =
        engine.backend_for(order.paths, order.is_main, options_, control_);
    if (order.is_main || backend.name == "cuda")
      fleet_.backend = backend.name, fleet_.details = backend.hardware;
    if (!context_.ask_others) backend.simulator->stop_on(control_.stop);
    try {
      run_way(rules, *backend.simulator, order);
    } catch (const Interrupted&) {
      for (AssetRun& run : active_)
        run.interrupt(rules), fleet_.assets[run.asset] = std::move(run.result);
      throw;
    }
  }
}

/// While a GPU runs one batch, the host reviews the one before it and begins the one after.
void FleetRunner::run_way(const AssetRules& rules, Simulator& simulator, const FleetOrder& order) {
  const bool looks_ahead = simulator.works_alone() && !context_.ask_others;
  Pacer pacer(rules.engine.work_per_path, simulator.concurrent_paths() * context_.processes, true,
              simulator.works_alone());
  const std::uint64_t filling = looks_ahead ? pacer.batch() : 0;
  const std::deque<std::size_t>& waiting = waiting_.begin()->second;
  for (FleetBatch earlier; !waiting.empty() || !active_.empty();) {
    throw_if_stopped(control_);
    const Stopwatch stopwatch;
    const std::uint64_t size =
        std::min(options_.batch > 0 ? options_.batch : std::max(pacer.batch(), filling),
                 Simulator::max_batch);
    admit(rules, size);
    FleetBatch batch = queue_batch(rules, simulator, order, size);
    if (looks_ahead) std::swap(batch, earlier);
    if (!batch.runs.empty()) {
      for (std::size_t i = 0; const Tally& tally : batch.tallies()) batch.runs[i++]->receive(tally);
    }
    review(rules);
    pacer.observe(batch.paths, stopwatch.seconds());
    if (checkpoint_.is_due()) save_checkpoint();
    report_progress(control_, "fleet",
                    static_cast<double>(done_) / static_cast<double>(plan_.assets.size()));
  }
}

/// Begins as many assets as it takes to have so many paths to give out.
void FleetRunner::admit(const AssetRules& rules, std::uint64_t paths) {
  const Output& output = rules.engine.study.output;
  const std::uint64_t first =
      options_.target_error ? first_round(rules.engine.model, rules.limit) : rules.limit;
  std::uint64_t wanted = 0;
  for (const AssetRun& run : active_) wanted += std::min(run.wanted(), paths);
  std::vector<AssetRun*> begun;
  for (std::deque<std::size_t>& waiting = waiting_.begin()->second;
       !waiting.empty() && wanted < paths && active_.size() < most_in_hand(output);
       waiting.pop_front(), wanted += first) {
    AssetProgress progress{.way = rules.engine.way};
    auto saved = checkpoint_.progress_of(waiting.front(), output);
    if (saved && saved->way.order() == progress.way.order()) progress = std::move(*saved);
    begun.push_back(&active_.emplace_back(waiting.front(), std::move(progress)));
  }
  parallel_for(control_, begun.size(), 1, [&](std::size_t i) { begun[i]->begin(rules); });
}

FleetRunner::FleetBatch FleetRunner::queue_batch(const AssetRules& rules, Simulator& simulator,
                                                 const FleetOrder& order, std::uint64_t paths) {
  FleetBatch batch;
  std::vector<Piece> pieces;
  for (AssetRun& run : active_) {
    const std::uint64_t count = std::min(run.wanted(), paths - batch.paths);
    if (count == 0) continue;
    pieces.push_back(run.take(count, rules));
    batch.runs.push_back(&run);
    batch.paths += count;
  }
  if (pieces.empty()) return batch;
  if (!context_.ask_others) {
    batch.tallies = simulator.start_tallies(std::move(pieces));
    return batch;
  }
  batch.tallies = [&, pieces, runs = batch.runs] {
    return shared_tallies(order, runs, pieces, simulator, rules.engine.study.output, context_);
  };
  return batch;
}

void FleetRunner::review(const AssetRules& rules) {
  std::vector<AssetRun*> due;
  for (AssetRun& run : active_) {
    if (run.is_due()) due.push_back(&run);
  }
  parallel_for({control_.threads}, due.size(), 1, [&](std::size_t i) {
    due[i]->review(rules);
    checkpoint_.note(due[i]->asset, due[i]->progress);
  });
  std::erase_if(active_, [&](AssetRun& run) {
    if (run.stage == AssetRun::moves_on) waiting_[run.progress.way].push_back(run.asset);
    if (run.stage == AssetRun::done) fleet_.assets[run.asset] = std::move(run.result), ++done_;
    return run.stage != AssetRun::running;
  });
}

void FleetRunner::save_checkpoint() {
  for (const AssetRun& run : active_) checkpoint_.note(run.asset, run.progress);
  checkpoint_.save();
}

}  // namespace patina::detail
